estimation/_series_defects.py:
  - name: points that recur are hidden from the detectors
    code: _STANDS_OUT = 3
    without: _STANDS_OUT = 1e9
    needed_by: still_stars/gaussian+cosmic_rays/series
  - name: fixed values recur by chance
    code: np.isin(series[:, t], own.values)
    without: "False"
    kept_for: the mask of dense salt and pepper
  - name: few counts are judged as counts
    code: find_counts(np.ascontiguousarray(whole[middle]), missing[middle])
    without: None
    needed_by: drift/low_counts/series
estimation/_noise/series.py:
  - name: frames that share their noise are restored alone
    code: is_shared = _is_shared(frames, flags, energies, single)
    without: is_shared = False
    needed_by: drift/repeated_frames/series
  - name: each frame has its own level
    code: _DEPARTURE = 1.2, 1.4
    without: _DEPARTURE = 1.2, 1e99
    needed_by: drift/one_noisy_frame/series
  - name: single frames give the noise of few counts
    code: if is_shared or is_missed
    without: if is_shared
    needed_by: drift/low_counts/series
solvers/series/tracking.py:
  - name: the whole frame is registered
    code: is_real = gain >
    without: is_real = -np.inf >
    needed_by: fast_drift/gaussian/series
  - name: each tile is tracked
    code: _RADIUS = 3
    without: _RADIUS = 0
    needed_by: passing_object/gaussian/series
solvers/series/low_rank.py:
  - name: lasting changes are sought in blurred frames
    code: (0, 1.5), (1.5, 1.5), (0, 0)
    without: (0, 1.5), (0, 0)
    kept_for: the height of weak events, which tuning.series prints
  - name: weak coefficients are shrunk
    code: _SHRINKAGE = 0.5
    without: _SHRINKAGE = 0
    needed_by: firing_cells/gaussian/series
  - name: what has no low rank is kept
    code: _EXCESS = 1, 2.5
    without: _EXCESS = 1e9, 2e9
    needed_by: diffusing_points/gaussian/series
solvers/series/combine.py:
  - name: a spot in one frame is kept
    code: _FLASH = 4.8, 5.8
    without: _FLASH = 1e9, 2e9
    needed_by: rare_flashes/gaussian/series
estimation/_patterns/lines.py:
  - name: the pattern scales with the brightness
    code: "if not fitted.any():"
    without: "if True:"
    needed_by: star_field/column_gains/named
  - name: a dominant pattern has its low frequencies
    code: HOLD = 1, 0.1
    without: HOLD = 1, 1
    needed_by: star_field/amplifiers/named
  - name: short lines are held back
    code: holds[index] / profile.var()
    without: "0.0"
    needed_by: star_field/rings/named
