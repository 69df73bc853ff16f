estimation/_intensity_range.py:
  - name: the contrast spans several levels
    code: _FEWEST_GAPS = 4
    without: _FEWEST_GAPS = 0
    needed_by: eight_levels/clean
  - name: 8-bit data keeps its full range
    code: _GAPS = 255
    without: _GAPS = 0
    needed_by: moon/clean
  - name: the extreme values are no part of the scene's range
    code: 'sample[sample.searchsorted(least, "right") : sample.searchsorted(greatest)]'
    without: sample
    needed_by: stars/clean
  - name: outliers are no part of the scene's range
    code: _OUTLIER_SHARE = 0.02
    without: _OUTLIER_SHARE = 0
    needed_by: cells/weak_gaussian/12_bits_hot
estimation/_noise/estimate.py:
  - name: patterns of low rank are not noise
    code: "randomness(energies, spectra)"
    without: "1"
    needed_by: fine_lattice/clean
  - name: low counts get the Poisson model
    code: "if observation.counts:"
    without: "if False:"
    needed_by: stars/low_counts
  - name: among dense impulses only white noise is measured
    code: (1, 0.65, 0)
    without: (1, 1, 1)
    needed_by: texture/dense_impulses
  - name: stripes are removed before the noise is measured
    code: "if rows or columns:"
    without: "if False:"
    needed_by: fur/stripes
  - name: a constant channel is left out of the spectrum
    code: " if np.ptp(data[c]) > 0"
    without: ""
    needed_by: two_dyes/correlated
  - name: channels without a spectrum keep their white noise together
    code: (all(confirmed) or len(channels) == 1)
    without: len(channels) == 1
    needed_by: colour_strip/gaussian
  - name: channels without a joint spectrum are measured separately
    code: (all(confirmed) or len(channels) == 1)
    without: "True"
    needed_by: cells/correlated+label_channel
  - name: channels of very unequal variance are measured separately
    code: _MOST_VARIANCE_RATIO = 25
    without: _MOST_VARIANCE_RATIO = 1e30
    needed_by: two_dyes/correlated+dim_channel
  - name: a mosaic's noise is white
    code: "    if observation.mosaic:"
    without: "    if False:"
    needed_by: fur/clean/bayer
  - name: a mosaic's noise is at most its lowest floor
    code: (noise, features.floor)
    without: (noise,)
    needed_by: colour/poisson/bayer/noise_on_tile
  - name: the spectrum is corrected for inpainted impulses
    code: noise /= 1 - min(observation.impulse_rate, masked_share(mask))
    without: pass
    needed_by: cells/gaussian+salt_and_pepper/strength_0.5
  - name: missing samples are left out of that correction
    code: min(observation.impulse_rate, masked_share(mask))
    without: masked_share(mask)
    needed_by: cells/nan
  - name: noise that the variogram confirms counts in full
    code: "if any(confirmed):"
    without: "if False:"
    needed_by: cells/gaussian+nan_border
  - name: one channel's white noise confirms that of its group
    code: "if any(confirmed):"
    without: "if all(confirmed):"
    needed_by: fur/gaussian_in_one_channel
  - name: the spectral estimate is blended with the white one
    code: '    if all(confirmed):'
    without: '    if False:'
    needed_by: cells/gaussian+nan_border
  - name: the detail of a drawing is not noise
    code: '(1 - measured.drawing) * '
    without: ''
    needed_by: logo/clean
  - name: a mosaic's planes share one model
    code: if observation.mosaic and groups else
    without: if False else
    needed_by: colour/poisson/bayer/noise_on_tile
  - name: a network says how far the estimate is trusted
    code: float(trust_in(predictors))
    without: '1.0'
    needed_by: paint/faint_gaussian
  - name: white noise that the variogram finds has a least trust
    code: (0, 0.3)
    without: (0, 0)
    needed_by: moon/gaussian/4_bits
  - name: trusted noise of about one level is grain
    code: _GRAIN = 0.9, 1.3
    without: _GRAIN = 0, 1e-9
    needed_by: logo/clean
  - name: missed impulses are not weak noise
    code: _GRAIN_BY_RATE = 6
    without: _GRAIN_BY_RATE = 0
    needed_by: crop/impulses/draw_35
  - name: noise within rounding is kept
    code: fading * beyond_rounding(deviation, step)
    without: fading
    needed_by: eight_levels/clean
  - name: stripes within rounding are kept
    code: fading * x * beyond_rounding(x, step)
    without: fading * x
    needed_by: coffee/clean
  - name: a small image of skewed noise may be all scene
    code: min(trust, most_trust(planes, mask, deviation))
    without: trust
    needed_by: real/pairs/sar_t4
  - name: the level is at least the white noise of the calmest areas
    code: 'if len(channels) == 1 and not group.levels[0].field.any():'
    without: 'if False:'
    needed_by: real/pairs/mri_phantom_GE
  - name: noise without colour is judged as in a gray image
    code: _GRAY_NOISE = 0.2
    without: _GRAY_NOISE = 0
    needed_by: colour/streaks
  - name: the override gives full trust
    code: trust + override * (1 - trust)
    without: trust
    needed_by: cells/compression/disc_psf/fast
  - name: white noise takes over among impulses
    code: float(np.interp(rate, _DENSE_OVER_WHITE, (1, 0)))
    without: '1.0'
    needed_by: photograph/gaussian+salt_and_pepper
estimation/_noise/model.py:
  - name: a tile does not keep the frame's spatial field
    code: "if data.shape[-2:] == self._shape[1:]:"
    without: "if True:"
    needed_by: cells/uneven/noise_on_tile
  - name: a tile of a volume takes the median level
    code: g.made_uniform() if data.ndim == 4
    without: g if data.ndim == 4
    needed_by: cell_volume/uneven/noise_on_tile
estimation/_noise/joint.py:
  - name: an empty channel has a least variance
    code: "_LEAST_PHOTONS = 0.01"
    without: "_LEAST_PHOTONS = 0"
    needed_by: two_stains/low_counts
  - name: a mosaic's plane counts at the intensities that it holds
    code: weights=_EXTRAPOLATED_WEIGHT + np.array(weights)
    without: weights=None
    needed_by: colour/poisson/bayer/noise_on_tile
  - name: correlation between channels counts as correlation
    code: ", abs(shared))"
    without: )
    needed_by: fur/jpeg
  - name: a level that departs from the white line is kept
    code: np.interp(np.mean(misfits), _MISFIT, (0, 1))
    without: "0"
    needed_by: photograph/uneven
  - name: a tile's spatial field is fitted again
    code: "if min(data.shape[1:]) >= BLOCK:"
    without: "if False:"
    needed_by: cells/uneven/noise_on_tile
estimation/_noise/white.py:
  - name: one grainy channel is not noise
    code: pooled or max(sigmas) > _CHANNEL_GRAIN
    without: "True"
    kept_for: photographs with one grainy channel, which are otherwise smoothed with their impulses
  - name: unequal channels get white noise of their own
    code: "if len(image) > 1:"
    without: "if False:"
    needed_by: fur/gaussian_in_one_channel
  - name: white noise is detected over all blocks
    code: "_is_noise(overall) or "
    without: ""
    needed_by: photograph/gaussian/small
  - name: white noise is detected in most groups by intensity
    code: (groups and 2 * sum(map(_is_noise, groups)) > len(groups))
    without: "False"
    needed_by: real/fmd/Confocal_BPAE_R
  - name: white noise may grow with the intensity
    code: if gain > _LEAST_GAIN * gain_error
    without: if False
    needed_by: cells/poisson+tracks
  - name: a variance is tested less its error
    code: level.variance - _MARGIN * level.error
    without: level.variance
    needed_by: colour/salt_and_pepper/bayer
  - name: noise as weak as grain has a stricter test
    code: "if at_least > _GRAIN**2:"
    without: "if at_least > _FAINT**2:"
    needed_by: thumbnail/clean
  - name: strong noise must be fairly white
    code: (0.4, 0.27)
    without: (-9, -9)
    needed_by: spokes/clean
  - name: stronger noise may be less white
    code: (0.4, 0.27)
    without: (0.4, 0.4)
    needed_by: cells/poisson+hot_pixels
  - name: purely white noise counts even if weaker than grain
    code: return at_least > _FAINT**2
    without: return False
    needed_by: portrait/weak_gaussian+salt_and_pepper
  - name: noise weaker than grain must be purely white
    code: _PURE_WHITENESS = 0.85
    without: _PURE_WHITENESS = -9
    needed_by: cells/weak_gaussian
  - name: very faint white noise is kept
    code: "at_least > _FAINT**2 and "
    without: ""
    needed_by: clock/clean
  - name: the white line's points have a least relative error
    code: _RELATIVE_ERROR = 0.03
    without: _RELATIVE_ERROR = 0
    kept_for: the leaderboard's Poisson-Gaussian row, where one image would move by 0.25 dB
  - name: points on a level background show the gain
    code: _gain_of_points(np.where(mask, np.nan, image), overall)
    without: '0.0'
    kept_for: the gain that is reported, which PSNR does not measure
estimation/_noise/variogram.py:
  - name: the variogram's blocks grow with the mask
    code: max(known_share, 0.01)
    without: "1"
    needed_by: cells/gaussian+nan_border
  - name: constant blocks are left out of the variogram
    code: (own > 0) & (count > 0)
    without: count > 0
    needed_by: phantom/poisson+hot_pixels
  - name: clipped blocks are left out of the variogram
    code: _MOST_CLIPPED = 0.04
    without: _MOST_CLIPPED = 1
    needed_by: phantom/poisson+salt_and_pepper
  - name: clipped blocks are used if few others remain
    code: "if np.count_nonzero(usable) < max(_FEWEST_BLOCKS, _LEAST_UNCLIPPED * varying.sum()):"
    without: "if not usable.any():"
    needed_by: stars/clean/psf/fast
  - name: a block's activity is that of its neighbours
    code: around + own[usable] * (own[usable] > _OWN_ACTIVITY * around)
    without: own[usable]
    needed_by: cells/gaussian+nan_border
  - name: a block's own detail counts as activity
    code: " + own[usable] * (own[usable] > _OWN_ACTIVITY * around)"
    without: ""
    needed_by: cells/gaussian+nan_border
  - name: the variogram is that of the most homogeneous blocks
    code: _HOMOGENEOUS_SHARE = 0.3
    without: _HOMOGENEOUS_SHARE = 1
    needed_by: cells/gaussian+nan_border
  - name: the variogram uses a least number of blocks
    code: len(among)), _FEWEST_BLOCKS)
    without: len(among)), 1)
    needed_by: photograph/gaussian/small
  - name: mostly equal neighbours mean that there is no white noise
    code: _MOST_TIES = 0.55
    without: _MOST_TIES = 99
    needed_by: small_print/clean
  - name: the variance is corrected for clipping
    code: self._gap() ** 2 > _COUNTS_GAP * variance else
    without: True else
    needed_by: stars/clipped_gaussian
  - name: the zeros of photon counts are not clipping
    code: self._gap() ** 2 > _COUNTS_GAP * variance else
    without: False else
    kept_for: the numbers of estimate_sigma and of the methods that share it
estimation/_noise/block_levels.py:
  - name: blocks that hold scene count less
    code: (excess / _SCENE_SCALE) ** 2
    without: "0"
    needed_by: phantom/camera
  - name: a block's scene is smoothed over its neighbours
    code: _NEIGHBOURS_WEIGHT = 2
    without: _NEIGHBOURS_WEIGHT = 0
    needed_by: fur/camera
  - name: blocks that hold points count less
    code: np.exp(-((np.maximum(points, 0) / _KURTOSIS_SCALE) ** 2))
    without: "1"
    needed_by: stars/poisson
  - name: the level is read where the scene is weakest
    code: purity * np.sqrt(floor)
    without: np.sqrt(floor)
    needed_by: cells/camera
  - name: weak frequencies count less in the level
    code: purity * np.sqrt(floor)
    without: purity
    needed_by: coffee/clean
estimation/_noise/level_function.py:
  - name: the blocks' levels are measured twice
    code: _ROUNDS = 2
    without: _ROUNDS = 1
    needed_by: cells/uneven/noise_of_frame
  - name: the level's fit is robust
    code: " / (1 + (residual / np.where(residual > 0, _ABOVE, _BELOW)) ** 2)"
    without: ""
    needed_by: colour/camera/noise_on_tile
  - name: blocks above the fit count less than those below
    code: np.where(residual > 0, _ABOVE, _BELOW)
    without: _BELOW
    needed_by: cells/correlated
  - name: common intensities get more knots
    code: (ends + np.linspace(self.low, self.low + self.span, KNOTS)) / 2
    without: np.linspace(self.low, self.low + self.span, KNOTS)
    needed_by: coffee/clean
  - name: the level has a line in the intensity
    code: slope *= _shrinkage(
    without: slope *= 0 * _shrinkage(
    needed_by: phantom/poisson+hot_pixels
  - name: the level has a curve in the intensity
    code: bends *= _shrinkage(
    without: bends *= 0 * _shrinkage(
    needed_by: photograph/speckle
  - name: the level has a spatial field
    code: field * _shrinkage(
    without: 0 * field * _shrinkage(
    needed_by: cells/uneven/noise_of_frame
  - name: a weak line is dropped
    code: _LINE_THRESHOLD = 0.08
    without: _LINE_THRESHOLD = 0
    needed_by: stars/correlated
  - name: a weak curve is dropped
    code: _CURVE_THRESHOLD = 0.12
    without: _CURVE_THRESHOLD = 0
    needed_by: stars/correlated/uint8
  - name: a weak field is dropped
    code: _FIELD_THRESHOLD = 0.22
    without: _FIELD_THRESHOLD = 0
    needed_by: fur/correlated
  - name: excess residual raises the curve's threshold
    code: " + _CURVE_EXCESS * fit.excess"
    without: ""
    needed_by: photograph/correlated/fast
  - name: excess residual raises the field's threshold
    code: " + _FIELD_EXCESS * self.excess"
    without: ""
    needed_by: demosaiced/saturated_pixels
  - name: the excess residual is smoothed over neighbours
    code: (residual + self._sample.around(residual, self._usable)) / 2
    without: residual
    needed_by: photograph/uneven
  - name: the curve's rise is capped
    code: _MOST_BEND = 1.4
    without: _MOST_BEND = np.inf
    needed_by: coffee/clean
  - name: the line is extrapolated to darker samples
    code: min((1 - LEAST_SHARE**0.5) * start / max(slope, 1e-30), 1)
    without: 1e-6
    needed_by: phantom/poisson
  - name: the line is extrapolated to brighter samples
    code: low + FAR * span
    without: low + 1.001 * span
    needed_by: stars/speckle
  - name: high blocks are capped for the line
    code: np.minimum(measured, _LINE_CAP * fitted)
    without: measured
    needed_by: coffee/clean
  - name: the line does not fall
    code: "np.clip(slope, 0, "
    without: "np.clip(slope, -0.5 * mean / max(ramp.max() - centre, 1e-9), "
    needed_by: colour/camera
  - name: few blocks mean a smoother level
    code: " * (1 + _FEW_BLOCKS / blocks)"
    without: ""
    needed_by: fur/camera
  - name: a tile's level comes from its high frequencies
    code: " + np.log(np.median((energies / expected)[sample.usable[channel]]) + 1e-30)"
    without: ""
    needed_by: cells/uneven/noise_on_tile
  - name: a tile's field stays within the frame's range
    code: np.clip(field, level.field.min(), level.field.max())
    without: field
    needed_by: text/uneven/noise_on_other_tile
estimation/_noise/photon_counts.py:
  - name: a two-level image holds no counts
    code: _FEWEST_LEVELS = 3
    without: _FEWEST_LEVELS = 0
    needed_by: dither/clean/mask
  - name: counts have a variance equal to their mean
    code: _DISPERSION[0] < np.median(variances / means) < _DISPERSION[1]
    without: "True"
    needed_by: coffee/clean
  - name: counts have the predicted share of zeros
    code: fits &= _ZEROS
    without: _ZEROS
    needed_by: cells/counts+pepper
  - name: only low counts are recognised
    code: _MOST_DARK_PHOTONS = 8
    without: _MOST_DARK_PHOTONS = np.inf
    needed_by: stars/correlated/uint8
  - name: improbably high counts are masked
    code: _FALSE_ALARM = 1e-2
    without: _FALSE_ALARM = 0
    needed_by: cells/half_a_photon
  - name: a masked count is twice its neighbours'
    code: _LEAST_OUTLIER_RATIO = 2
    without: _LEAST_OUTLIER_RATIO = 1
    needed_by: bright_stars/counts
  - name: a masked count is improbable under the Poisson model
    code: _FALSE_ALARM = 1e-2
    without: _FALSE_ALARM = 1e30
    kept_for: the promise that pure counts are not taken for impulses
  - name: neither dark nor bright cells lack variance
    code: _LEAST_DISPERSION = 0.5
    without: _LEAST_DISPERSION = -1
    needed_by: real/pairs/mri_phantom_Siemens
  - name: a count with wings is a point of light
    code: suspects &= around <= _LEAST_OUTLIER_RATIO * beyond + 1
    without: pass
    needed_by: beads/poisson
estimation/_noise/stripes.py:
  - name: stripes are not sought in few lines
    code: _FEWEST_LINES = 32
    without: _FEWEST_LINES = 8
    needed_by: crop/clean/few_lines
  - name: stripes show in both halves of the image
    code: np.interp(agreement, _AGREEMENT, (0, 1))
    without: "1"
    needed_by: text/strong_gaussian
  - name: the halves' agreement is reduced by chance
    code: _CHANCE = 2.5
    without: _CHANCE = 0
    needed_by: cells/gaussian/padded
  - name: exact bars are not stripes
    code: " * (apart > 0)"
    without: ""
    needed_by: bars/clean
  - name: stripes have a flat spectrum
    code: share * flat *
    without: share *
    needed_by: text/correlated+sparse_impulses
  - name: the stripes' variance is at most that shared by the halves
    code: min(in_space, _MOST_OVER_FINE * fine)
    without: _MOST_OVER_FINE * fine
    needed_by: cells/stripes/fast
  - name: a column difference leans to the bands' median
    code: (parts.mean(axis=0) + np.median(parts, axis=0)) / 2
    without: parts.mean(axis=0)
    needed_by: phantom/stripes
  - name: differences on which the bands disagree count less
    code: ndimage.uniform_filter1d(parts.var(axis=0, ddof=1), 3) / _PARTS
    without: np.zeros(len(differences))
    needed_by: phantom/stripes
  - name: the scene's edges count less as differences
    code: _EDGE_PENALTY = 4
    without: _EDGE_PENALTY = 0
    needed_by: cells/stripes/fast
  - name: the offsets have a heavy-tailed prior
    code: _REWEIGHTINGS = 6
    without: _REWEIGHTINGS = 1
    needed_by: stars/stripes
  - name: column differences are interquartile means
    code: quarter = len(part) // 4
    without: quarter = 0
    needed_by: phantom/stripes
  - name: stripes may be gains
    code: _GAIN_SHARES = 0, 0.5, 0.85
    without: _GAIN_SHARES = (0,)
    needed_by: photograph/column_gains+faint_gaussian
estimation/_noise/psd/dct_blocks.py:
  - name: blocks lie off a JPEG's grid
    code: _GRID_OFFSET = 2
    without: _GRID_OFFSET = 0
    needed_by: photograph/jpeg
  - name: rounding errors are no frequencies
    code: _ROUNDING = 1e-6
    without: _ROUNDING = 0
    kept_for: the same score on all processors; moon/clean loses without it under some BLAS kernels
  - name: the blocks of a small image overlap
    code: if 4 * planes[0].size > most * BLOCK**2 else
    without: if True else
    needed_by: cells/correlated
  - name: flat blocks are left out of the spectrum
    code: _MOST_TIES = 0.7
    without: _MOST_TIES = 1
    needed_by: coffee/clean
  - name: so are the blocks beside them
    code: reach = 2 * self.overlap + 1
    without: reach = 1
    needed_by: photograph/clean/strength_2
  - name: heavily masked blocks are left out of the spectrum
    code: _MOST_MASKED = 0.35
    without: _MOST_MASKED = 1
    needed_by: cells/gaussian+nan_border
estimation/_noise/psd/measurements.py:
  - name: a mostly flat image is not measured
    code: _MOST_DRAWN = 0.8
    without: _MOST_DRAWN = 2
    needed_by: crop/clean/mostly_flat
  - name: a spectrum needs a least number of blocks
    code: _FEWEST_BLOCKS = 24
    without: _FEWEST_BLOCKS = 3
    needed_by: photograph/gaussian/small
  - name: a drawing has blank blocks
    code: " * blank"
    without: ""
    needed_by: real/polyu/NikonD800_4-5_160_1800_classroom_15
  - name: a drawing's detail lies beside flat blocks
    code: "np.interp(sample.near_flat, _NEAR_FLAT, (0, 1)) * "
    without: ""
    needed_by: cells/correlated+blank_margin
  - name: channels that share their noise are coupled
    code: coupling = _coupling(sample, usable)
    without: coupling = 0.0
    needed_by: colour/clean
  - name: coupled channels follow their mean intensity
    code: "    if not coupling:"
    without: "    if True:"
    needed_by: real/cc15/5dmark3_iso3200_3
  - name: coupled channels share a level function
    code: "    if coupling:"
    without: "    if False:"
    needed_by: fur/correlated_in_one_channel
  - name: coupled channels share a mean level
    code: typical = typical ** (1 - coupling) * typical.mean() ** coupling
    without: pass
    needed_by: colour/camera/noise_on_tile
estimation/_noise/psd/band_statistics.py:
  - name: empty bands get some energy
    code: _ENERGY_OFFSET = 0.01
    without: _ENERGY_OFFSET = 0
    needed_by: photograph/jpeg
  - name: frequencies dominated by scene count most as activity
    code: _LEAST_SCENE_SHARE = 0.1
    without: _LEAST_SCENE_SHARE = 1
    needed_by: fur/unequal_gaussian
  - name: the neighbours count in a DCT block's activity
    code: _NEIGHBOURS_WEIGHT = 0.5
    without: _NEIGHBOURS_WEIGHT = 0
    needed_by: text/camera
  - name: the neighbours' activity is capped
    code: np.minimum(around, _NEIGHBOURS_CAP * others)
    without: around
    needed_by: fur/camera
  - name: a coefficient does not select its own blocks
    code: others = own - part
    without: others = own
    needed_by: stars/correlated
  - name: the floor uses a least number of blocks
    code: _FEWEST_BLOCKS = 16
    without: _FEWEST_BLOCKS = 1
    needed_by: cells/correlated
estimation/_noise/psd/regression.py:
  - name: the noise is at most the total variance
    code: " * min(np.sum(features.total * AREAS) / np.sum(noise * AREAS), 1)"
    without: ""
    needed_by: photograph/single_look/data_range
estimation/_noise/psd/spectra.py:
  - name: the spectrum may be anisotropic
    code: shape *= np.maximum(1 - chance
    without: shape *= 0 * np.maximum(1 - chance
    needed_by: cells/scan_lag
  - name: the lowest frequencies are isotropic
    code: _ISOTROPIC_RADIUS = 1.5
    without: _ISOTROPIC_RADIUS = -1
    needed_by: stars/correlated
  - name: the scene's anisotropy is left out
    code: np.minimum(radial(noise, radii) / radial(finest.floor, radii), 1)
    without: "1"
    needed_by: text/correlated+sparse_impulses
  - name: the anisotropy is smoothed
    code: _SMOOTHING = 0.6
    without: _SMOOTHING = 0
    needed_by: moon/clean
  - name: anisotropy within chance is dropped
    code: _CHANCE = 0.01, 3
    without: _CHANCE = 0, 0
    needed_by: text/correlated+sparse_impulses
estimation/_noise/jpeg.py:
  - name: a JPEG step needs a least score
    code: if scores.max() > _LEAST_SCORE
    without: if True
    needed_by: photograph/clean/psf
  - name: a JPEG step's score is reduced by chance
    code: _CHANCE = 2
    without: _CHANCE = 0
    needed_by: stars/poisson/disc_psf
  - name: zeros do not count for a JPEG step
    code: np.abs(ratios) > 0.5
    without: np.abs(ratios) >= 0
    needed_by: stars/poisson/disc_psf
estimation/_noise/under_blur.py:
  - name: the least level under a blur covers rounding
    code: max(rounding, _LEAST_SHARE
    without: max(0, _LEAST_SHARE
    needed_by: dim_phantom/rounded/disc_psf
  - name: the least level under a blur is a share of the contrast
    code: _LEAST_SHARE = 1e-3
    without: _LEAST_SHARE = 1e-9
    needed_by: stars/clean/psf/fast
  - name: bright stars are no part of that contrast
    code: _CONTRAST_QUANTILES = 0.005, 0.995
    without: _CONTRAST_QUANTILES = 0, 1
    needed_by: stars/clean/psf/fast
  - name: a small blurred image has white noise
    code: _SMALLEST_SIDE = 48
    without: _SMALLEST_SIDE = 8
    needed_by: photograph/faint_gaussian/disc_psf/small
  - name: a heavily masked blurred image has white noise
    code: _MOST_MASKED = 0.1
    without: _MOST_MASKED = 1
    needed_by: photograph/salt_and_pepper/disc_psf
  - name: JPEG error counts as noise under a blur
    code: math.hypot(1, jpeg / white)
    without: "1.0"
    needed_by: photograph/strong_compression/disc_psf/fast
  - name: all channels share the JPEG error
    code: " * math.sqrt(len(image))"
    without: ""
    needed_by: fur/compression/disc_psf/fast
  - name: the spectrum counts under a blur
    code: float(weight) * max(
    without: 0 * max(
    needed_by: colour/camera/disc_psf/fast
  - name: the kernel's stop band decides whether noise is white
    code: stopped = _stop_band_level(image, blur)
    without: stopped = None
    needed_by: colour/camera/disc_psf/fast
  - name: without a stop band a weak spectrum is texture
    code: np.interp(model.sigma / (excess * white), _NOT_TEXTURE, (0, 1))
    without: "1"
    needed_by: photograph/clean/psf
  - name: without a stop band a strong spectrum is noise
    code: np.interp(model.sigma / (excess * white), _NOT_TEXTURE, (0, 1))
    without: "0"
    needed_by: cells/correlated/psf
  - name: a stop band at the white level means white noise
    code: _NOT_WHITE = 1.2, 1.45
    without: _NOT_WHITE = 0, 1e-9
    needed_by: text/weak_gaussian/psf/fast/strength_0.5
  - name: a stop band needs a least number of frequencies
    code: _FEWEST_FREQUENCIES = 500
    without: _FEWEST_FREQUENCIES = 1
    needed_by: text/faint_gaussian/psf
  - name: the edge of the stop band counts most
    code: (leaked / (around + 1e-30))[stop_band] + 1e-12
    without: None
    needed_by: text/weak_gaussian/psf/fast/strength_0.5
  - name: the white level under a blur is at least the least level
    code: max(sigma, least_level(image, mask))
    without: max(sigma, 1e-9)
    kept_for: the weights of the papers' methods under a blur
  - name: the few levels of a drawing are not rounding
    code: min(level_gap(sample), contrast / _FEWEST_LEVELS)
    without: level_gap(sample)
    kept_for: the weights of the papers' methods under a blur
estimation/_noise/volume.py:
  - name: a volume's stripes below the floor are kept
    code: x * beyond_rounding(x, step)
    without: x
    kept_for: the promise that nothing but impulses changes, as moon_volume/salt_and_pepper/fast shows
  - name: lost slices are left out of the montage
    code: "if (usable := ~mask.all(axis=(0, 2, 3))).any():"
    without: "if False:"
    needed_by: panning_volume/row_stripes+lost_slices/fast
  - name: neighbouring slices may share their noise
    code: float(np.interp(correlation, *_CORRELATIONS))
    without: "0.0"
    needed_by: volume/correlated_between_slices
  - name: a low correlation between slices is ignored
    code: float(np.interp(correlation, *_CORRELATIONS))
    without: float(np.clip(correlation, 0, 0.9))
    needed_by: colour_volume/gaussian
  - name: slices are compared in homogeneous blocks
    code: _HOMOGENEOUS_SHARE = 0.5
    without: _HOMOGENEOUS_SHARE = 1
    needed_by: volume/salt_and_pepper
  - name: each slice has stripes of its own
    code: "if not (known or mosaic):"
    without: "if False:"
    needed_by: volume/stripes
  - name: the montage keeps the vertical position
    code: if rows >= 2 * _STRIP else
    without: if False else
    needed_by: cell_volume/uneven_from_top_to_bottom
  - name: every other strip of the montage is flipped
    code: "    if not mosaic:"
    without: "    if False:"
    needed_by: volume/gaussian+impulses
estimation/_noise/trust.py:
  - name: deep data has no grain
    code: _DEEP = 300, 600
    without: _DEEP = 1e30, 2e30
    needed_by: real/pairs/mri_phantom_Siemens
  - name: wide gaps are not calm areas
    code: 'if mask.any():'
    without: 'if False:'
    needed_by: colour/camera/round_field
estimation/_scene.py:
  - name: constant areas are set aside
    code: find_overlays(plane)
    without: np.zeros(plane.shape[1:], bool)
    needed_by: photograph/salt_and_pepper/padded
  - name: lettering is set aside
    code: covered |= find_lettering(np.where(covered, np.nan, plane))
    without: pass
    needed_by: photograph/impulses/caption
  - name: wild values are set aside
    code: 'if (low, high) != ends:'
    without: 'if False:'
    needed_by: photograph/gaussian/wild_value
  - name: a long mosaic's pattern is set aside
    code: if len(known) == 1 and
    without: if False and
    needed_by: colour/gaussian/x_trans
estimation/_overlays.py:
  - name: a value that clusters in the scene is native
    code: _CLUSTERED = 0.01
    without: _CLUSTERED = 1
    needed_by: phantom/salt_and_pepper
  - name: an overlay ends in a step
    code: _LEAST_STEP = 0.5
    without: _LEAST_STEP = 0
    needed_by: stars/clean/psf/fast
  - name: an area with specks shares the defects
    code: 2 * is_defect - 1
    without: -1.0 + 0 * is_defect
    needed_by: phantom/sparse_impulses
  - name: impulses dent a border
    code: (labels > 0) & ~_dents(doubted)
    without: labels > 0
    needed_by: photograph/salt_and_pepper/white_corner
