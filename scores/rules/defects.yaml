estimation/_defects/detect.py:
  - name: demosaiced hot pixels are sought
    code: if len(image) == 3 and sensitivity
    without: if False and sensitivity
    needed_by: demosaiced/saturated_pixels
  - name: random-valued impulses get a posterior
    code: if any(priors[part])
    without: if False
    needed_by: photograph/rare_impulses
  - name: sparse impulses get fewer passes
    code: fast or sparse
    without: fast
    needed_by: photograph/rare_impulses
  - name: bad lines are sought
    code: self.others |= find_lines(plane, missing, sensitivity)
    without: pass
    needed_by: photograph/gaussian+dead_lines
  - name: bad lines are hidden from the test for fixed values
    code: find_fixed_valued(plane, self.mask |
    without: find_fixed_valued(plane, self._missing |
    kept_for: images like stars/dead_lines+salt, whose own score does not depend on it
  - name: clustered fixed values are tested as stuck clusters
    code: extreme_values.are_clustered(fixed)
    without: 'False'
    needed_by: photograph/stuck_clusters
  - name: stuck clusters are sought without a fixed value
    code: if values and not
    without: if not
    needed_by: texture/stuck_clusters
  - name: stuck clusters may have the lowest value
    code: '*values, float(plane.min()),'
    without: '*values,'
    needed_by: moon/dead_clusters
  - name: stuck clusters may have the highest value
    code: ', float(plane.max())}:'
    without: '}:'
    needed_by: texture/stuck_clusters
  - name: the impulse prior is estimated
    code: estimate_prior(plane, self.mask | self.sources)
    without: None
    needed_by: photograph/dense_impulses/disc_psf/fast
  - name: blobs are not sought among dense impulses
    code: self.share_of(hidden) > _DENSE
    without: 'False'
    kept_for: images like photograph/salt_and_pepper/padded, whose own score does not depend on it
  - name: one-pixel blobs give a uniform prior
    code: if single >=
    without: if False and single >=
    needed_by: photograph/rare_impulses
  - name: the uniform prior counts hidden impulses too
    code: _IMPULSES_PER_DETECTION *
    without: ''
    needed_by: texture/hot_pixels
  - name: specks are sought on a two-valued plane
    code: find_specks(plane, self._options[0]) & ~hidden
    without: np.zeros_like(hidden)
    needed_by: scan/specks
  - name: blob defects are sought
    code: find_blob_defects(blobs, self.sources[blobs.peaks], *self._options)
    without: np.zeros_like(hidden)
    needed_by: photograph/rare_impulses
  - name: a uniform prior needs several one-pixel blobs
    code: max(_FEWEST_SINGLE_PIXELS,
    without: max(1,
    kept_for: a stored score that would move; fur/poisson+hot_pixels/bayer gains without it
  - name: only one-pixel blobs give a uniform prior
    code: np.sum(1 / areas[areas > 1])
    without: '0'
    kept_for: a stored score that would move; texture/poisson+tracks gains without it
  - name: fixed values rule out a uniform prior
    code: ' and not self._values'
    without: ''
    kept_for: the figures for added squares in docs/impulses.md
  - name: points of light are recognised
    code: self.sources, rejected, self.ambiguous = find_sources(blobs, sensitivity)
    without: rejected = missing
    needed_by: survey_stars/faint_gaussian
  - name: sources are sought again once defects are hidden
    code: self.sources |= find_sources(blobs, self._options[0])[0] & ~hidden
    without: pass
    kept_for: images like saturated_stars/sharp/poisson, whose own score does not depend on it
  - name: pixels above the scene are sought
    code: self._add(extreme_values.find_out_of_range(plane, self.mask | self.sources))
    without: pass
    needed_by: text/weak_gaussian/12_bits_hot
  - name: blobs are sought among what the posterior leaves
    code: self._add(self._blob_defects(self.mask | alone))
    without: pass
    kept_for: images like molecules/faint_gaussian+tracks, whose own score does not depend on it
  - name: impulses are hidden from the search for blobs
    code: self.mask | alone
    without: self.mask
    needed_by: photograph/hot_pixels
  - name: saturated sources are not stuck
    code: 2 * np.count_nonzero(stuck & self.sources) < np.count_nonzero(stuck)
    without: 'True'
    needed_by: saturated_stars/sharp/poisson
  - name: the posterior spares sources
    code: ~mask & ~sources
    without: ~mask
    kept_for: images like survey_stars/weak_gaussian+hot_pixels, whose own score does not depend on it
estimation/_defects/residual.py:
  - name: masked samples are filled before blobs are sought
    code: plane = filled(plane[np.newaxis], mask[np.newaxis])[0]
    without: pass
    needed_by: stars/nan+hot_pixels
  - name: the deviation is at least the quantisation
    code: _LEAST_STEPS *
    without: 0 *
    needed_by: dotted_lines/clean
  - name: the deviation has a least intensity
    code: ', _LEAST_DEVIATION)'
    without: ', 1e-9)'
    needed_by: paper/tracks
  - name: the deviation follows the local activity
    code: activity / np.float32(NORMAL_MAD)
    without: '0'
    needed_by: chalk/clean
  - name: the deviation is at least the tile's
    code: NORMAL_MAD), noise)
    without: NORMAL_MAD), np.float32(least_deviation))
    needed_by: phantom/weak_gaussian+clusters
  - name: real points are left out of the tail
    code: NOISE_DEVIATIONS / 2
    without: np.inf
    needed_by: phantom/weak_gaussian+clusters
  - name: a heavy tail is extrapolated from higher quantiles
    code: q99 > NOISE_DEVIATIONS
    without: 'False'
    needed_by: stars/speckle+hot_pixels
  - name: a light tail is not extrapolated from higher quantiles
    code: q99 > NOISE_DEVIATIONS and mostly_low
    without: 'True'
    needed_by: text/weak_gaussian+hot_pixels/5_percent
  - name: outliers are clipped in the neighbours' correlation
    code: -NOISE_DEVIATIONS, NOISE_DEVIATIONS
    without: -np.inf, np.inf
    needed_by: phantom/weak_gaussian+clusters
  - name: an edge is measured at its steepest step
    code: size[:, 1:-1] >= beside
    without: 'True'
    needed_by: phantom/tracks
  - name: an edge's PSF ratio allows for noise
    code: (before + noise) * (after + noise)) / (own + noise)
    without: before * after) / own
    needed_by: phantom/weak_gaussian+clusters
  - name: a heavy tail is mostly low
    code: ' and mostly_low'
    without: ''
    needed_by: text/weak_gaussian+hot_pixels/5_percent
estimation/_defects/bad_lines.py:
  - name: a small plane has no bad lines
    code: min(plane.shape) < _SMALLEST_SIDE
    without: min(plane.shape) < 8
    needed_by: text/clean/side_24
  - name: many lines are a real pattern
    code: len(runs) <= max(_MOST_LINES * image.shape[1], _WIDEST)
    without: 'True'
    needed_by: grating/gaussian
  - name: a few lines are never too many
    code: image.shape[1], _WIDEST)
    without: image.shape[1], 0)
    needed_by: cells/weak_gaussian+dead_lines/side_40
  - name: a bad line may be wider than a pixel
    code: range(1, _WIDEST + 1)
    without: range(1, 2)
    needed_by: photograph/gaussian+dead_lines
  - name: offset columns are sought
    code: np.flatnonzero(_are_offset(sample, sensitivity))
    without: ()
    needed_by: texture/column_gain
  - name: an offset column must respond to light
    code: '_is_responsive(sample[:, k : k + 5])'
    without: 'True'
    needed_by: chart/clean
  - name: an offset must exceed the adjacent steps
    code: np.maximum(adjacent, usual)
    without: usual
    needed_by: pole/gaussian/draw_3
  - name: an offset must exceed the usual steps
    code: np.maximum(adjacent, usual)
    without: adjacent
    needed_by: phantom/stripes
  - name: an offset must exceed the local activity
    code: activity[:-3] + activity[3:]
    without: '0'
    needed_by: wire/clean
  - name: an offset must hold in most rows
    code: agreed > _OFFSET_AGREEMENT
    without: 'True'
    needed_by: short_pole/gaussian
  - name: the steps beside a line are averaged over rows
    code: / 2, _AVERAGED_ROWS
    without: / 2, 1
    needed_by: pole/gaussian/draw_3
  - name: a repeated value needs a smaller step
    code: np.float32(_STUCK_STEP_RATIO)
    without: np.float32(_STEP_RATIO)
    needed_by: paper/dead_lines
  - name: a line's step must exceed those beside it
    code: ratio * beside
    without: 0 * beside
    needed_by: photograph/gaussian+dead_lines
  - name: a line's step has a least height
    code: beside, _LEAST_STEP
    without: beside, 0
    needed_by: moon/clean
  - name: stuck runs are sought
    code: in (1, -1)
    without: in ()
    needed_by: photograph/gaussian+dead_lines
  - name: a stuck run may start at the far border
    code: in (1, -1)
    without: in (1,)
    needed_by: photograph/gaussian+dead_lines
  - name: a stuck line may be interrupted
    code: same.mean() > _WHOLLY_STUCK
    without: same.all()
    needed_by: photograph/gaussian+dead_lines
  - name: a stuck run has a least length
    code: _SHORTEST_RUN * len(line)
    without: '2'
    needed_by: real/polyu/Sony_3-5_200_1600_classroom_14
  - name: a stuck run must have outliers
    code: outliers[rows].mean() > _STUCK_OUTLIERS
    without: 'True'
    needed_by: real/polyu/Sony_3-5_200_1600_classroom_14
  - name: a line on plain paper is drawn
    code: ties.max() < _PAPER_TIES
    without: 'True'
    needed_by: text/dead_lines
  - name: hot lines that respond to light are masked
    code: slice(None) if is_bad
    without: None if is_bad
    needed_by: tripod/hot_columns
  - name: a hot line must be outliers for the most part
    code: outliers.mean() > _RESPONSIVE_OUTLIERS
    without: 'True'
    needed_by: phantom/stripes
  - name: a hot line must run through most of the plane
    code: quarters >= 3
    without: 'True'
    kept_for: cells/gaussian+wide_gap, which would be said to have impulses
  - name: a hot line must respond to light
    code: and _is_responsive(band)
    without: ''
    needed_by: chart/clean
  - name: a responsive line seldom repeats its value
    code: ties < _MOST_TIES
    without: 'True'
    needed_by: markers/clean
  - name: a responsive line crosses no blank margin
    code: blank < _MOST_BLANK
    without: 'True'
    needed_by: text/clean/side_48
estimation/_defects/extreme_values.py:
  - name: seeds are a fair share of the components
    code: _LEAST_SEED_SHARE = 0.2
    without: _LEAST_SEED_SHARE = 0
    kept_for: the leaderboard, where Bridge's highlights are masked without this rule and the next
  - name: only rare impulses count as clustered
    code: impulses.mean() < _RARE
    without: impulses.mean()
    needed_by: phantom/poisson+salt_and_pepper
  - name: clustered impulses must touch
    code: np.mean(areas_of(impulses)[impulses] > 1) > _TOUCHING
    without: 'True'
    needed_by: large_print/rare_pepper/draw_7
  - name: a stuck value is rare
    code: _RARE * area
    without: np.inf
    kept_for: images like stars/clipped_gaussian, which another rule also protects
  - name: a drawing has no stuck clusters
    code: '> _DRAWING_TIES'
    without: '> 1'
    kept_for: images like small_print/clean, whose own score does not depend on it
  - name: a stuck cluster ends in a step
    code: chosen = abrupt &
    without: chosen =
    needed_by: coffee/stuck_clusters
  - name: a stuck cluster is small or thin
    code: length <= LARGEST_SIDE
    without: length > 0
    kept_for: images like scale_bar/stuck_clusters, whose own score does not depend on it
  - name: a stuck streak may be long
    code: pixels <= TRACK_WIDTH * length
    without: 'False'
    kept_for: images like stars/dead_lines, whose own score does not depend on it
  - name: a stuck seed has a least area
    code: chosen & large
    without: chosen
    needed_by: phantom/strong_gaussian/uint8
  - name: a stuck seed has no rim pixel near its value
    code: large & (near == 0)
    without: large
    needed_by: phantom/strong_gaussian/uint8
  - name: a stuck value needs several seeds
    code: max(_FEWEST_SEEDS, _LEAST_SEED_SHARE * large.sum())
    without: '0'
    needed_by: phantom/strong_gaussian/uint8
  - name: stuck clusters lie at random
    code: not are_spatially_random(corners[seeds], area)
    without: 'False'
    kept_for: images like caption/gaussian, whose own score does not depend on it
  - name: a tiny stuck cluster needs a step all round
    code: chosen &= large | (near == 0)
    without: pass
    needed_by: coffee/stuck_clusters
estimation/_defects/point_pattern.py:
  - name: two points pass for random
    code: 'len(places) < _FEWEST:'
    without: 'len(places) < 2:'
    needed_by: phantom/tracks
  - name: clustered points are not random
    code: upper > _CLUSTERED * by_chance
    without: 'True'
    kept_for: images like caption/gaussian, whose own score does not depend on it
  - name: regular points are not random
    code: not regular
    without: 'True'
    needed_by: lattice/gaussian
  - name: few points make a lattice in print
    code: if may_be_printed
    without: if False
    needed_by: red_grid/clean
  - name: only many points make a lattice elsewhere
    code: if may_be_printed
    without: if True
    kept_for: images like stars/clusters, whose own score does not depend on it
estimation/_defects/scan_specks.py:
  - name: ink is the rarer value
    code: light.mean() > 0.5
    without: 'True'
    needed_by: negative_scan/specks
  - name: a speck is smaller than a dot of the pen
    code: _LARGEST * sensitivity * stroke**2
    without: np.inf
    needed_by: markers/clean
  - name: a speck has a greatest area
    code: ', _MOST_PIXELS)'
    without: ', np.inf)'
    needed_by: poster/clean
  - name: a speck is far from other dots
    code: '> _HALFTONE_PITCH'
    without: '> 0'
    needed_by: scan/specks
  - name: a speck is far from larger ink
    code: dots & ~paper
    without: dots & False
    needed_by: scan/specks
  - name: a page has several specks or none
    code: _FEWEST = 5
    without: _FEWEST = 1
    needed_by: cells/correlated+label_channel
  - name: specks cover the page
    code: not _cover(paper, places)
    without: 'False'
    needed_by: real/doc/rabi
  - name: specks lie at random
    code: '& random'
    without: ''
    needed_by: scan_with_leaders/clean
estimation/_defects/demosaiced_hot_pixels.py:
  - name: a demosaiced peak has raised neighbours
    code: _LOWEST_NEIGHBOURS = 0.15
    without: _LOWEST_NEIGHBOURS = -1e9
    needed_by: crop/impulses/draw_39
  - name: demosaiced hot pixels lie at random
    code: are_spatially_random(places, found.size, may_be_printed=True)
    without: 'True'
    needed_by: red_grid/clean
  - name: a demosaiced hot pixel is masked with its neighbours
    code: maximum_filter(found, 3)
    without: maximum_filter(found, 1)
    needed_by: demosaiced/saturated_pixels
  - name: a demosaiced hot pixel has a least height
    code: _LEAST_HEIGHT / sensitivity
    without: '0'
    needed_by: astronaut/demosaiced_hot
  - name: a demosaiced hot pixel has homogeneous surroundings
    code: _MOST_ACTIVITY * sensitivity * height
    without: np.inf
    needed_by: demosaiced/hot_pixels
  - name: a demosaiced hot pixel is coloured
    code: _MOST_OTHER_COLOUR * flux[channel]
    without: np.inf
    needed_by: astronaut/demosaiced_hot
  - name: a demosaiced hot pixel is symmetric
    code: _MOST_ASYMMETRY * sensitivity * height
    without: np.inf
    kept_for: the figure for demosaiced hot pixels in docs/impulses.md
  - name: green has two sites in the mosaic
    code: channel == 1
    without: 'False'
    needed_by: demosaiced/saturated_pixels
  - name: demosaiced hot pixels share a site
    code: _ON_ONE_SITE * fits.sum()
    without: '0'
    kept_for: the masks of CC15 with added squares in docs/impulses.md
  - name: one demosaiced hot pixel is not enough
    code: ', _FEWEST)'
    without: ', 0)'
    kept_for: images like decimated_coffee/clean, which another rule also protects
  - name: a demosaiced hot pixel is higher than its neighbours
    code: _HIGHEST_NEIGHBOUR * height
    without: np.inf
    kept_for: the mask of the SIDD block, on which a standard study rests
  - name: most coloured peaks must be hot pixels
    code: _OF_ALL_POINTS *
    without: 0 *
    needed_by: sharp_spots/poisson/draw_31
  - name: demosaiced hot pixels off the site are left
    code: hot = fits &
    without: hot = fits | False &
    needed_by: red_lights/clean
estimation/_bayer.py:
  - name: extremes are left out of a mosaic's carriers
    code: cells = np.where(inner, cells, means[..., None, None])
    without: pass
    needed_by: colour/salt_and_pepper/bayer/draw_9
  - name: mosaics are recognised
    code: len(image) > 1
    without: 'True'
    needed_by: colour/gaussian/bayer
  - name: constant cells do not count against a mosaic
    code: '> 1e-6 * least**2'
    without: '>= 0'
    needed_by: fur/gaussian/padded_bayer
  - name: a mosaic needs enough cells
    code: < _FEWEST_PAIRS
    without: < 1
    needed_by: thumbnail/clean
  - name: a mosaic's carrier keeps its sign
    code: np.mean(products > 0) > needed
    without: 'True'
    needed_by: coins/strong_gaussian/side_48
  - name: few cells must agree better
    code: + len(products) ** -0.5
    without: ''
    needed_by: coins/strong_gaussian/side_48
  - name: a small mosaic can pass
    code: ', _MOST_AGREEMENT)'
    without: ', np.inf)'
    needed_by: fur/gaussian/small_bayer
  - name: a mosaic's carrier has a least amplitude
    code: np.median(products) > least**2
    without: 'True'
    needed_by: cells/gaussian+fixed_pattern
  - name: the diagonal carrier shows a mosaic
    code: has_carrier(alternating, alternating)
    without: 'False'
    needed_by: fur/gaussian/unbalanced_bayer
  - name: the horizontal and vertical carriers show a mosaic
    code: has_carrier(alternating, smooth)
    without: 'False'
    needed_by: colour/gaussian/bayer
  - name: a horizontal or vertical carrier alone shows no mosaic
    code: smooth) and has_carrier
    without: smooth) or has_carrier
    kept_for: images like dotted_lines/clean, which another rule also protects
estimation/_defects/fixed_valued.py:
  - name: line art has few ordinary samples
    code: _LINE_ART_ORDINARY = 0.25
    without: _LINE_ART_ORDINARY = 2
    needed_by: crop/impulses/draw_136
  - name: hits count only far from ordinary neighbours
    code: _NEAREST_POOL = DISTANCE_BINS // 3
    without: _NEAREST_POOL = 0
    needed_by: crop/impulses/draw_0
  - name: fixed-valued impulses are sought
    code: _candidates(plane, missing), {}
    without: '[], {}'
    needed_by: phantom/poisson+salt_and_pepper
  - name: the contexts' window grows with the density
    code: _AREA_SIGNIFICANCE**2
    without: '0'
    needed_by: cells/low_counts+hot_pixels
  - name: the contexts' window has a least radius
    code: / 2), _LEAST_RADIUS)
    without: / 2), 1)
    needed_by: phantom/poisson+salt_and_pepper
  - name: even odds allow for the density
    code: (1 - density) * rate / (1 - density + 2 * rate)
    without: rate
    needed_by: cells/low_counts+hot_pixels
  - name: a real value must be the likelier cause
    code: append(likely &
    without: append(
    needed_by: cells/low_counts+hot_pixels
  - name: a real value must be significantly frequent
    code: struck > rate * seen + margin
    without: 'True'
    needed_by: phantom/poisson+salt_and_pepper
  - name: the clipping context can veto an area
    code: '& allowed[clipping]'
    without: ''
    needed_by: phantom/dense_salt_and_pepper
  - name: an isolated hit needs better odds
    code: NEIGHBOURS > 1
    without: 'True'
    needed_by: cells/low_counts+hot_pixels
  - name: neighbours close to the value cannot veto
    code: allowed |= _IS_CLOSE
    without: pass
    needed_by: phantom/dense_salt_and_pepper
  - name: solid areas of the value are real
    code: is_real[0][area]
    without: 'False'
    needed_by: phantom/poisson+salt_and_pepper
  - name: clipped pixels are real
    code: '| (is_real[1] & _IS_CLOSE)[clipping]'
    without: ''
    needed_by: demosaiced/hot_pixels
  - name: clipping needs neighbours close to the value
    code: is_real[1] & _IS_CLOSE
    without: is_real[1]
    needed_by: phantom/poisson+salt_and_pepper
  - name: an inner value must be mostly impulses
    code: 2 * rate > np.mean(known == value)
    without: 'True'
    needed_by: phantom/dense_salt_and_pepper
  - name: an extreme may be mostly real
    code: is_extreme or
    without: ''
    needed_by: phantom/poisson+salt_and_pepper
  - name: impulses on line art must occur in isolation
    code: if line_art and
    without: if False and
    needed_by: page/clean
  - name: only line art is tested for isolation
    code: if line_art and
    without: if
    needed_by: stars/nan
  - name: dense impulses are not tested for isolation
    code: not dense
    without: 'True'
    needed_by: phantom/dense_salt_and_pepper
  - name: isolation has a least radius
    code: _ISOLATION_RADII = 2
    without: _ISOLATION_RADII = 1
    needed_by: real/doc/toc.99
  - name: isolation has a greatest radius
    code: = 2, 12
    without: = 2, 999
    needed_by: large_print/rare_pepper/draw_7
  - name: several hits must be isolated
    code: _FEWEST_IMPULSES + expected
    without: 1 + expected
    needed_by: bilevel_print/rare_salt_and_pepper
  - name: isolated hits must match the rate
    code: + expected / 2
    without: ''
    needed_by: bilevel_print/rare_salt_and_pepper
  - name: peaks of the histogram are candidates
    code: ', *map(float, levels[inner])'
    without: ''
    needed_by: phantom/poisson+salt_and_pepper
  - name: a peak may lie beside another
    code: axis=0)[2]
    without: axis=0)[3]
    needed_by: cells/gaussian+salt_and_pepper
  - name: a peak must be significant
    code: np.where(is_peak &
    without: np.where((counts > usual) &
    needed_by: real/fmd/WideField_BPAE_B
  - name: only the highest peaks are candidates
    code: '[:_MOST_INNER_VALUES]'
    without: ''
    needed_by: photograph/gaussian+dense_impulses+salt_and_pepper
  - name: contexts are pooled repeatedly
    code: range(_POOLING_ROUNDS)
    without: range(1)
    needed_by: cells/low_counts+hot_pixels
  - name: the background is no impulse
    code: rate >= _BACKGROUND_RATE
    without: 'False'
    needed_by: dotted_lines/clean
  - name: hits must stand out from the scene
    code: not stands_out(_NEAR, _FEWEST_IMPULSES)
    without: 'False'
    needed_by: demosaiced/hot_pixels
  - name: one hit does not show impulses
    code: stands_out(_NEAR, _FEWEST_IMPULSES)
    without: stands_out(_NEAR, 1)
    needed_by: cells/camera
  - name: near misses count against impulses
    code: _HITS_PER_NEAR_MISS *
    without: 0 *
    needed_by: demosaiced/hot_pixels
  - name: hits may stand out in the distant contexts alone
    code: range(_NEAREST_POOL, DISTANCE_BINS + 1)
    without: range(1)
    needed_by: photograph/gaussian+salt_and_pepper/thorough
  - name: hits must stand out from the noise
    code: if reach <= _NEAR
    without: if True
    needed_by: text/pepper
  - name: a high rate needs many hits that stand out
    code: _LEAST_SHARE_OF_HITS *
    without: 0 *
    needed_by: text/pepper
  - name: the noise is measured near the value
    code: blocks.levels_by_intensity() or
    without: ''
    kept_for: the masks of W2S with added squares in docs/impulses.md
estimation/_defects/contexts.py:
  - name: an area context counts the ordinary pixels
    code: (supply *
    without: (0 *
    needed_by: phantom/poisson+salt_and_pepper
  - name: a clipping context prefers the nearest neighbours
    code: near[1] - usual > 1.5
    without: 'False'
    needed_by: stars/clean
estimation/_defects/impulse_prior.py:
  - name: clipped samples count in the level's peak
    code: last - first if start else
    without: last - first if True else
    kept_for: photographs with wide clipped areas, whose random impulses are otherwise missed
  - name: a small image gives all its tiles
    code: len(tiles)), _FEWEST_TILES)
    without: len(tiles)), 1)
    kept_for: images like crop/impulses/draw_35, whose own score does not depend on it
  - name: both colours of a tile are counted
    code: '[tiles, tiles[:, :, ::-1]]'
    without: '[tiles]'
    needed_by: volume/gaussian+impulses
  - name: a tile needs enough unmasked samples
    code: '>= _FEWEST_KNOWN'
    without: '>= 1'
    needed_by: cells/low_counts+hot_pixels
  - name: a prior needs enough tiles
    code: < 2 * _FEWEST_TILES
    without: < 2
    needed_by: text/impulses/side_24
  - name: an outlier adds little to the local activity
    code: ', _ACTIVITY_CAP)'
    without: ', np.inf)'
    needed_by: photograph/salt_and_pepper+compression/draw_2
  - name: the range of values is trimmed
    code: _TRIMMED = 4
    without: _TRIMMED = 0
    needed_by: texture/gaussian+impulses/fast
  - name: only homogeneous tiles are counted
    code: _HOMOGENEOUS * len(tiles)
    without: len(tiles)
    needed_by: phantom/hot_pixels
  - name: a tile's mode is refined by mean shift
    code: range(2)
    without: range(0)
    needed_by: texture/gaussian+impulses/fast
  - name: the ends of the range are counted apart
    code: (samples > low) & (samples < high)
    without: (samples >= low) & (samples <= high)
    kept_for: images like texture/gaussian+impulses/fast, whose own score does not depend on it
  - name: the test for a flat tail allows for sampling error
    code: slack * math
    without: 0 * math
    needed_by: phantom/poisson+hot_pixels
  - name: the tail must be flat where it starts
    code: density(distance, start, -1)
    without: '0'
    needed_by: texture/gaussian+impulses/fast
  - name: the tail must be flat among the outliers
    code: density(start, middle, -_HALVES_MARGIN)
    without: '-1'
    needed_by: moon/gaussian/4_bits
  - name: the tiles' levels must form a peak
    code: _LEAST_PEAK *
    without: 0 *
    needed_by: flat/densest_impulses
  - name: blurred outliers give no prior
    code: if _are_blurred(tiles, levels, counted, outliers)
    without: if False
    needed_by: text/clean
  - name: a bin is counted only far from a tile's level
    code: start + width / 2
    without: '0'
    kept_for: images like volume/gaussian+impulses, whose own score does not depend on it
  - name: the prior's density is a histogram
    code: (hits + _PSEUDO_COUNT) / (rooms + _PSEUDO_COUNT * room / count)
    without: np.full(_BINS, count / room)
    needed_by: photograph/salt_and_pepper+compression/draw_2
  - name: the ends of the range have rates of their own
    code: for end in ends
    without: for end in ()
    kept_for: naming salt and pepper among random values, which tests/blind checks
  - name: a few samples on an end do not count
    code: == end) - _PSEUDO_COUNT
    without: == end)
    needed_by: stars/very_dense_impulses
  - name: the scene's deviation is corrected for impulses
    code: 2 * core * count
    without: '0'
    kept_for: images like volume/gaussian+impulses, whose own score does not depend on it
  - name: a prior needs several outliers
    code: count < _FEWEST_OUTLIERS
    without: count < 1
    kept_for: a stored score that would move; volume/gaussian+impulses gains without it
estimation/_defects/impulse_posterior.py:
  - name: a faint scene is stretched
    code: min(max(*spans, _LEAST_UNIT), 1)
    without: '1'
    needed_by: text/dense_impulses
  - name: the stretch is limited by the noise
    code: _DEVIATIONS * each
    without: 0 * each
    kept_for: images like texture/gaussian+impulses/fast, whose own score does not depend on it
  - name: a scene is never compressed
    code: _LEAST_UNIT), 1)
    without: _LEAST_UNIT), np.inf)
    needed_by: photograph/rare_impulses
  - name: the local KDE widens with the noise
    code: min(prior.deviation for prior in found)
    without: '0.0'
    needed_by: texture/gaussian+impulses/fast
  - name: the noise is measured again
    code: k % _NOISE_INTERVAL == 0
    without: k == 0
    needed_by: photograph/dense_impulses/disc_psf/fast
  - name: the odds that weight a sample are limited
    code: ', _MOST_ODDS)'
    without: ', np.inf)'
    needed_by: text/dense_impulses
  - name: some noise is fed back into the guide
    code: k + 1 < passes
    without: 'False'
    needed_by: texture/gaussian+impulses
  - name: the ends of the range have higher prior odds
    code: += rate / _LEVEL
    without: += 0
    kept_for: images like stars/very_dense_impulses, whose own score does not depend on it
  - name: the first image is blurred
    code: _BLUR_PER_RATE *
    without: 0 *
    needed_by: stars/very_dense_impulses
  - name: the first image's blur is limited
    code: ', _MOST_BLUR)'
    without: ', np.inf)'
    needed_by: cells/very_dense_impulses/draw_2
  - name: the error's scale follows the errors nearby
    code: np.float32(constants.power)
    without: '0'
    needed_by: texture/gaussian+impulses/fast
  - name: a pixel in doubt is revisited in all channels
    code: (len(f), 1, 1))
    without: (1, 1, 1))
    needed_by: astronaut/colour_impulses
estimation/_defects/blob_classifier.py:
  - name: abrupt blobs are defects
    code: _find_abrupt(candidates, sensitivity)
    without: blobs.pixels < 0
    needed_by: phantom/tracks
  - name: sharp blobs are defects
    code: _find_sharp(candidates, sensitivity)
    without: 'False'
    needed_by: phantom/weak_gaussian+clusters
  - name: an abrupt blob is not grown as a sharp one
    code: '& ~abrupt'
    without: ''
    needed_by: dark_frame/clusters
  - name: a mosaic's wider sharp blobs are real
    code: not mosaic
    without: 'True'
    needed_by: glints/gaussian/bayer
  - name: a mosaic's sharp single pixels are defects
    code: (blobs.pixels == 1) | (not mosaic)
    without: not mosaic
    needed_by: fur/poisson+hot_pixels/bayer
  - name: an abrupt blob's fringe is masked
    code: _ABRUPT_FRINGE = 1
    without: _ABRUPT_FRINGE = 0
    needed_by: photograph/weak_gaussian+dust/sensitivity_4
  - name: a sharp blob's fringe is masked
    code: _SHARP_FRINGE = 2
    without: _SHARP_FRINGE = 0
    needed_by: phantom/weak_gaussian+clusters
  - name: a bright hit's neighbours are masked
    code: maximum_filter(bright, 3)
    without: maximum_filter(bright, 1)
    needed_by: cells/poisson+tracks
  - name: a single pixel's neighbours are not masked
    code: blobs.pixels > 1
    without: 'True'
    kept_for: the figures for gamma spots in docs/impulses.md
  - name: a faint hit's neighbours are not masked
    code: blobs.significance > _BRIGHT
    without: 'True'
    needed_by: photograph/poisson+tracks
  - name: each sign has its own tail
    code: up, down)
    without: up, up)
    needed_by: text/poisson+hot_pixels
  - name: an extended blob is no candidate
    code: ~(blobs.extended | sources)
    without: ~sources
    needed_by: paper/rare_impulses
  - name: a strong blob is rarer than a weak one
    code: math.log10(known.sum()) + _STRONG_DECADES
    without: _WEAK_DECADES
    needed_by: decimated_galaxies/clean
  - name: a strong blob has a measurable shape
    code: _STRONG_DECADES, MEASURABLE
    without: _STRONG_DECADES, 0
    needed_by: cells/clusters
  - name: a weak blob exceeds the noise's tail
    code: above_tail(_WEAK_DECADES, 0)
    without: ~blobs.extended
    needed_by: text/poisson+hot_pixels
  - name: a strong blob exceeds the noisiest tiles
    code: raw, _LEAST_HEIGHT)
    without: raw, 0)
    needed_by: waves/clean
  - name: a strong pixel exceeds the noisiest tiles
    code: _LEAST_PIXEL_HEIGHT * raw
    without: '0'
    needed_by: rocket/colour_impulses
  - name: a strong pixel need not exceed them in a processed image
    code: _LEAST_PIXEL_HEIGHT * raw
    without: _LEAST_PIXEL_HEIGHT
    needed_by: photograph/rare_impulses
  - name: speckle raises the thresholds
    code: and _is_speckled(residual)
    without: and False
    needed_by: stars/speckle
  - name: only a raw plane is speckled
    code: if raw and
    without: if
    needed_by: phantom/tracks
  - name: only strong noise is speckle
    code: and _is_speckled(residual)
    without: ''
    needed_by: phantom/weak_gaussian+clusters
  - name: likely defects do not count as speckle
    code: '[~likely_defects[::2, ::2]]'
    without: ''
    needed_by: emccd/clusters
  - name: a single pixel need not exceed the speckle
    code: '&= single |'
    without: '&='
    needed_by: stars/speckle+hot_pixels
  - name: speckle leaves no weak blobs
    code: weak &= strong
    without: pass
    needed_by: stars/speckle+hot_pixels
  - name: a sharp seed has a low PSF ratio
    code: blobs.psf_ratio < SEED_RATIO * leeway
    without: 'True'
    needed_by: chalk/clean
  - name: a blank plane has no sharp defects
    code: candidates.blank or
    without: False or
    kept_for: images like phantom/sparse_impulses, whose own score does not depend on it
  - name: a processed image's seeds must be out of range
    code: seeds &= out_of_range | candidates.raw
    without: pass
    kept_for: images like photograph/correlated+sparse_impulses, whose own score does not depend on it
  - name: a processed image can have seeds
    code: out_of_range | candidates.raw
    without: candidates.raw
    needed_by: stars/tracks
  - name: a raw image's seeds may be in range
    code: out_of_range | candidates.raw
    without: out_of_range
    kept_for: images like galaxies/rare_impulses, whose own score does not depend on it
  - name: a long seed must be sharp along its ridge
    code: blobs.ridge_ratio < SEED_RATIO * leeway
    without: 'True'
    needed_by: chalk/clean
  - name: a seed need not be certain
    code: blobs.ridge_ratio < SEED_RATIO * leeway
    without: 'False'
    needed_by: texture/tracks
  - name: a certain seed needs no sharp ridge
    code: '&= certain |'
    without: '&='
    kept_for: the figure for the GMOS spectrum in docs/impulses.md
  - name: a sharp defect's PSF ratio has a fixed limit
    code: leeway * MOST_PSF_RATIO
    without: leeway
    needed_by: photograph/poisson+tracks
  - name: a defect is sharper than the edges
    code: leeway * _BELOW_EDGES * edge
    without: '1'
    kept_for: images like text/poisson+hot_pixels, whose own score does not depend on it
  - name: a sharp defect is bright
    code: found = (blobs.height > 0) &
    without: found =
    needed_by: markers/gaussian
  - name: a raw image's weak blobs can be sharp defects
    code: weak if candidates.raw
    without: weak if False
    needed_by: texture/tracks
  - name: a processed image's weak blobs are no sharp defects
    code: weak if candidates.raw
    without: weak if True
    kept_for: images like cells/poisson+hot_pixels, whose own score does not depend on it
  - name: pixel-sharp edges set no limit
    code: edge < _PIXEL_SHARP_EDGE
    without: 'False'
    needed_by: bricks/clusters
  - name: among pixel-sharp edges a defect is out of range
    code: found &= out_of_range &
    without: found &=
    needed_by: decimated_coffee/clean
  - name: sharp defects need several seeds
    code: < _FEWEST_SEEDS
    without: < 1
    needed_by: chalk/clean
  - name: a few certain seeds are defects
    code: seeds & certain
    without: 'False'
    needed_by: text/weak_gaussian+clusters
  - name: a few seeds must be certain
    code: seeds & certain
    without: seeds
    needed_by: chalk/clean
  - name: sharp defects lie at random
    code: candidates.lie_at_random(found)
    without: 'True'
    kept_for: images like caption/gaussian, whose own score does not depend on it
  - name: the edges of blobs do not measure the PSF
    code: pixels_of(~blobs.extended)
    without: pixels_of(blobs.pixels < 0)
    needed_by: photograph/poisson+tracks
  - name: few edges do not measure the PSF
    code: max(_FEWEST_EDGES, seeds.sum())
    without: seeds.sum()
    needed_by: text/poisson+tracks
  - name: edges must outnumber the seeds
    code: max(_FEWEST_EDGES, seeds.sum())
    without: _FEWEST_EDGES
    kept_for: the figures for gamma spots in docs/impulses.md
  - name: an abrupt seed's PSF ratio is limited
    code: blobs.psf_ratio < MOST_PSF_RATIO * math.sqrt(sensitivity)
    without: 'True'
    kept_for: images like fluorescent_spots/poisson, whose own score does not depend on it
  - name: a drawn blob is no seed
    code: seeds & ~drawn
    without: seeds
    needed_by: small_print/clean
  - name: only a strong blob is a near miss
    code: may_be_real = candidates.strong &
    without: may_be_real =
    needed_by: cells/clusters
  - name: a wider blob with a hidden rim is a near miss
    code: hidden & (blobs.pixels == 1)
    without: hidden
    kept_for: images like photograph/poisson+tracks, whose own score does not depend on it
  - name: only blobs of comparable height count
    code: typical / _COMPARABLE
    without: '0'
    needed_by: phantom/tracks
  - name: one certain abrupt seed is enough
    code: certain.any()
    without: 'False'
    needed_by: phantom/tracks
  - name: a certain abrupt seed has no near miss
    code: not near_misses
    without: 'True'
    kept_for: images like lattice/gaussian, whose own score does not depend on it
  - name: a certain abrupt seed is very high
    code: seeds & (blobs.significance > _CERTAIN)
    without: seeds
    needed_by: decimated_coffee/clean
  - name: abrupt seeds must outnumber the near misses
    code: _SEEDS_PER_NEAR_MISS *
    without: 0 *
    needed_by: text/weak_gaussian/12_bits_hot
  - name: abrupt seeds lie at random
    code: candidates.lie_at_random(seeds)
    without: 'True'
    needed_by: lattice/gaussian
  - name: blobs with a hidden rim join the seeds
    code: high & hidden
    without: 'False'
    needed_by: photograph/weak_gaussian+clusters
  - name: blobs with a hidden rim need enough seeds
    code: hidden & enough
    without: hidden
    kept_for: images like text/weak_gaussian+clusters, whose own score does not depend on it
  - name: any edges on a blank plane are drawn
    code: 'if candidates.blank:'
    without: 'if False:'
    kept_for: images like small_print/clean, whose own score does not depend on it
  - name: abrupt edges are drawn
    code: abrupt >= _FEWEST_EDGES
    without: 'False'
    needed_by: markers/gaussian
  - name: a drawing has many abrupt edges
    code: abrupt >= _FEWEST_EDGES
    without: 'True'
    needed_by: photograph/weak_gaussian+clusters
  - name: a drawing's edges are often abrupt
    code: abrupt > _DRAWN_EDGES * edges
    without: 'True'
    kept_for: images like text/weak_gaussian+clusters, whose own score does not depend on it
  - name: a single pixel with a hidden rim is no near miss
    code: '& ~(hidden & (blobs.pixels == 1))'
    without: ''
    kept_for: a stored score that would move; texture/poisson+hot_pixels gains without it
  - name: a drawn blob does not join the seeds
    code: enough & ~drawn
    without: enough
    kept_for: a stored score that would move; photograph/sparse_impulses gains without it
  - name: a fringe is no point of a pattern
    code: chosen & self.blobs.highest
    without: chosen
    needed_by: stars/tracks
  - name: stricter limits on the rim are tried
    code: 'in _RIM_LIMITS:'
    without: 'in _RIM_LIMITS[:1]:'
    needed_by: text/weak_gaussian+clusters
  - name: sources rule out speckle
    code: 'not sources.any() and '
    without: ''
    needed_by: stars/poisson+tracks
estimation/_defects/blob_features.py:
  - name: a blob ends at a share of its peak
    code: _OUTLINE * size[top, left]
    without: '0.0'
    needed_by: phantom/tracks
  - name: a blob ends in the noise
    code: NOISE_DEVIATIONS * deviation[top, left]
    without: '0.0'
    needed_by: phantom/weak_gaussian+clusters
  - name: a long and wide blob is extended
    code: or wide or
    without: or
    kept_for: images like text/poisson+hot_pixels, whose own score does not depend on it
  - name: the PSF ratio ignores a blob's low pixels
    code: 2 * own >=
    without: np.inf * own >=
    kept_for: images like stars/correlated+sparse_impulses, whose own score does not depend on it
  - name: the PSF ratio is measured beyond the peak
    code: 2 * own >=
    without: own >=
    needed_by: phantom/weak_gaussian+clusters
  - name: a blob's PSF ratio allows for noise
    code: deviation = residual.deviation[peaks][blob]
    without: deviation = 0
    needed_by: stars/correlated+sparse_impulses
  - name: a blob that touches an extended one is extended
    code: joined or wide
    without: wide
    kept_for: a stored score that would move; photograph/tracks gains without it
estimation/_defects/point_sources.py:
  - name: a shared profile has wings
    code: (gain - gain[0, 0]) / _LEAST_EVIDENCE
    without: np.inf
    kept_for: images like cells/clusters, whose own score does not depend on it
  - name: many blobs need more evidence
    code: np.dot(_EVIDENCE_PER_BLOB, (profiles.shape[1], others))
    without: '0'
    needed_by: real/pairs/neutron_h2o_300
  - name: a saturated source may be sharper
    code: chosen |= blobs.saturated
    without: chosen |= False
    needed_by: saturated_stars/poisson
  - name: saturated blobs do not measure the profile
    code: '~blobs.saturated & '
    without: ''
    needed_by: saturated_stars/sharp/poisson
  - name: a long blob must be blurred to be a source
    code: SEED_RATIO * ~blobs.compact
    without: '0'
    needed_by: survey_stars/faint_gaussian+tracks
  - name: a defect's flank is no source
    code: 'chosen[blobs.parent] & '
    without: ''
    needed_by: soft_stars/poisson+tracks
  - name: a hot pixel shows no profile
    code: neighbour > np.maximum(NOISE_DEVIATIONS, _LEAST_NEIGHBOUR * peak)
    without: peak > 0
    needed_by: beads/weak_gaussian+hot_pixels
