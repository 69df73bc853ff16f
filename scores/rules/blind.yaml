blind/analyse.py:
  - name: a high strength lifts the detection floor
    code: float(np.interp(strength, _OVERRIDING_STRENGTHS, (0, 1)))
    without: "0.0"
    needed_by: photograph/weak_gaussian+impulses/strength_2
  - name: outliers of a robust deconvolution are masked
    code: deblurring.mask_outliers(observation, blur)
    without: pass
    needed_by: photograph/faint_gaussian+impulses/disc_psf
blind/deblurring.py:
  - name: outliers under a blur are sought twice
    code: for _ in range(2)
    without: for _ in range(1)
    needed_by: photograph/dense_impulses/disc_psf/fast
  - name: the noise under a blur has a least level
    code: np.float32(least_level(seen.data, seen.mask))
    without: np.float32(1e-6)
    needed_by: photograph/clean/psf/sigma_0
  - name: the noise under a blur is read at smoothed intensities
    code: ndimage.uniform_filter(f, _SMOOTHING, axes=(-2, -1))
    without: f
    kept_for: the weights of the first pass, which has no prediction yet
  - name: a given model is weighed by the band that the kernel passes
    code: passed_level(given, blur) / given.sigma
    without: "1.0"
    needed_by: photograph/correlated/psf_and_noise/fast
  - name: the denoiser assumes the spectrum of the fit's noise
    code: now["non_whiteness"]
    without: "0"
    needed_by: cells/correlated/psf
  - name: the removed noise is carried on as a multiplier
    code: min(now["multiplier"], 1)
    without: "0"
    needed_by: photograph/clean/psf
  - name: a deblurred scene stays above its least value
    code: "if self._floor is not None:"
    without: "if False:"
    needed_by: dim_phantom/rounded/disc_psf
  - name: a dark background is the least value
    code: "if is_dark(known):"
    without: "if False:"
    needed_by: molecules/weak_gaussian+hot_pixels/wide_psf
  - name: the weights follow the prediction
    code: if self._deviations and now["progress"]
    without: if False
    kept_for: the promise that counts are fitted by their Poisson likelihood
blind/solve.py:
  - name: stripes are removed
    code: if strength and any(problem.noise.stripes)
    without: if False
    needed_by: cells/row_stripes
  - name: faint noise is scaled up to the denoiser's range
    code: np.clip(sigmas.max(), *denoiser.deviation_range)
    without: sigmas.max()
    kept_for: a stored score that would move; moon/clean gains without it
  - name: a lost slice starts from its neighbours
    code: if mask.all(axis=(1, 2)).any()
    without: if False
    needed_by: volume/gaussian+black_slice/mask
  - name: the local mean is preserved
    code: preserve_mean(result.image, f, mask, deviations)
    without: pass
    needed_by: phantom/speckle
blind/preserve_mean.py:
  - name: the mean is preserved in wide areas
    code: plane += rate[0] * share
    without: pass
    kept_for: the promise that regions keep their brightness
  - name: the mean is preserved in each plane
    code: plane += np.float32(left / whole) * share
    without: pass
    kept_for: the promise that the image keeps its mean
  - name: a tone curve's darkening is undone
    code: _SKEWED = 0.04, 0.07
    without: _SKEWED = 8, 9
    needed_by: real/sidd/block
blind/multiscale.py:
  - name: coarser scales count for coarse noise
    code: np.interp(excess, _COARSE_EXCESS, (0, 1))
    without: "0"
    needed_by: cells/clean
  - name: coarser scales count for strong noise
    code: np.interp(noise_share, _NOISE_SHARE, (0, 1))
    without: "0"
    needed_by: cell_volume/low_counts
  - name: coarser scales fade out among masked samples
    code: np.interp(density, _MASKED_SHARE, (1, 0))
    without: "1"
    needed_by: texture/gaussian+salt_and_pepper
  - name: only a coarser scale's low frequencies are kept
    code: _LOW_PASS = 0.5
    without: _LOW_PASS = 0
    needed_by: text/correlated
  - name: the noise level is read at the coarser result
    code: "if coarse is None:"
    without: "if True:"
    needed_by: photograph/salt_and_pepper/padded
blind/iteration.py:
  - name: the removed noise is fed back
    code: now["feedback"]
    without: "0"
    needed_by: cell_volume/low_counts
  - name: the patch search sees some removed noise
    code: now.get("guide_feedback")
    without: "0"
    needed_by: phantom/gaussian/thorough
  - name: the data loses its noise in steps
    code: now.get("residual_decay", 0)
    without: "0"
    needed_by: cells/strong_gaussian/thorough
  - name: the noise that is left is measured
    code: _WEIGHT_OF_MEASURED = 0.8
    without: _WEIGHT_OF_MEASURED = 0
    needed_by: cells/correlated/thorough
  - name: steps at masked samples are lengthened
    code: now["relaxation"]
    without: "1"
    needed_by: black_and_white_areas/dense_salt_and_pepper
  - name: estimates are clipped to the data's range
    code: np.clip(denoised, *self._range, out=denoised)
    without: denoised
    needed_by: black_and_white_areas/salt_and_pepper
blind/finish.py:
  - name: doubted impulses move to their posterior mean
    code: _POSTERIOR_SHARE = 0.6
    without: _POSTERIOR_SHARE = 0
    needed_by: photograph/dense_impulses
blind/schedules.py:
  - name: several channels have their own constants
    code: channels > 1 and name in _MULTICHANNEL
    without: "False"
    kept_for: the leaderboard's colour image, which gains up to 0.1 dB
  - name: correlated noise has its own constants
    code: non_whiteness and name in _CORRELATED
    without: "False"
    needed_by: cell_volume/correlated
  - name: dense impulses have their own constants
    code: _IMPULSE_DENSITIES = 0.6, 0.9
    without: _IMPULSE_DENSITIES = 2, 3
    needed_by: cells/poisson+dense_salt_and_pepper
  - name: impulses over noise have their own constants
    code: (0, 0, 1 - share, share)
    without: (0, 0, 1, 0)
    needed_by: text/gaussian+salt_and_pepper
  - name: thorough takes more passes
    code: _THOROUGH_PASSES = 1.3
    without: _THOROUGH_PASSES = 1
    needed_by: text/salt_and_pepper/thorough
  - name: thorough takes a denser grid
    code: _THOROUGH_STRIDE = 0.62
    without: _THOROUGH_STRIDE = 1
    needed_by: text/salt_and_pepper/thorough
  - name: the constants of thorough fade out for correlated noise
    code: else 1 - non_whiteness
    without: else 1
    needed_by: photograph/coarse/thorough
  - name: volumes have their own constants
    code: geometric(factor, now["progress"])
    without: "1"
    needed_by: cell_volume/correlated
  - name: a volume takes more passes among masked samples
    code: _VOLUME_PASSES = 2, 4
    without: _VOLUME_PASSES = 2, 2
    needed_by: volume/salt_and_pepper
blind/denoisers/dct.py:
  - name: the DCT filter raises correlated noise
    code: _CORRELATED_INFLATION = 0.35
    without: _CORRELATED_INFLATION = 0
    needed_by: real/cc15/d800_iso1600_1/fast
  - name: the Wiener filter's pilot takes the coarser scale
    code: pilot = with_coarse(pilot, coarse, noise.coarse_weight)
    without: pass
    needed_by: chequers/clean
blind/denoisers/nl_bayes.py:
  - name: correlated noise starts from the DCT
    code: _DCT_BY_NON_WHITENESS = 1.5
    without: _DCT_BY_NON_WHITENESS = 0
    needed_by: cells/scan_lag
  - name: strong noise starts from the DCT
    code: _DCT_BY_COARSE_WEIGHT = 0.6
    without: _DCT_BY_COARSE_WEIGHT = 0
    needed_by: dark_frame/clusters
  - name: white noise starts from TV
    code: share = min(max(by_spectrum, _DCT_BY_COARSE_WEIGHT * noise.coarse_weight), 1)
    without: share = 1
    needed_by: text/gaussian
  - name: the first estimate takes the coarser scale
    code: with_coarse(shrunk, coarse, noise.coarse_weight)
    without: shrunk
    needed_by: flat/correlated
blind/denoisers/volume.py:
  - name: a volume's first estimate takes the coarser scale
    code: return with_coarse(u, coarse, noise.coarse_weight)
    without: return u
    kept_for: stored scores that would move; three volumes gain without it
  - name: patches follow the voxel's shape
    code: _THICKEST = 4.0
    without: _THICKEST = 1.0
    needed_by: thick_slices/gaussian/spacing
  - name: the DCT of a volume knows the correlation of slices
    code: slice_correlations(self.correlation, depth)
    without: np.eye(depth)
    needed_by: volume/correlated_between_slices
  - name: the patches of a volume know the correlation of slices
    code: (*target.noise, self.correlation)
    without: (*target.noise, 0.0)
    needed_by: volume/correlated_between_slices
blind/channels.py:
  - name: unrelated channels are restored apart
    code: related &= np.any(shared, axis=0)
    without: pass
    needed_by: dyes/poisson
  - name: a faint channel is restored apart
    code: _LEAST_CONTRAST = 0.02
    without: _LEAST_CONTRAST = 0
    needed_by: fur/gaussian/faint_channel
  - name: shared noise joins channels
    code: _LEAST_SHARED_NOISE = 0.3
    without: _LEAST_SHARED_NOISE = 2
    needed_by: real/cc15/d800_iso3200_3
blind/sparse_light.py:
  - name: sparse light goes to Richardson-Lucy
    code: CONCENTRATION = 0.2, 0.35
    without: CONCENTRATION = -2, -1
    needed_by: filaments_volume/poisson/psf
  - name: the pilot stops before it makes points of the noise
    code: counts.solve_by_gcv(_PILOT_ITERATIONS)[0]
    without: counts.solve(_PILOT_ITERATIONS)
    kept_for: the meaning of the finding `sparse` at low counts
blind/rician.py:
  - name: the floor is read from the air
    code: np.interp(by_air / sigma, *_BELIEVED)
    without: "1"
    needed_by: phantom/rician/named
blind/series.py:
  - name: other frames fill a masked sample
    code: _FILLED = 0.6
    without: _FILLED = 0
    needed_by: drift/gaussian+dense_salt_and_pepper/series
