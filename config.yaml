# This file says what the workflow runs. docs/configuration.md describes every key.
seed: 2011
output: .

# `make quick` sets this to true. Every rule then runs on central crops with few trials, and writes
# to a separate folder.
quick: false
quick_run: {output: quick, crop: 48, trials: 2}

images:
  folder: null  # The environment variable ADAPTIVE_TV_IMAGES is searched before this folder.
  download: true
  mirror: null

# Add your own methods, detectors, image folders, noise and metrics here; see docs/extending.md.
custom:
  methods: {}
  detectors: {}
  images: {}
  noise: {}
  metrics: {}

# A study runs each of its methods on every image, noise setting and trial. `density` is the fraction
# of samples that are impulses. `sigma` is a standard deviation in gray levels of 255, or in photon
# counts if the noise has a `peak`. The methods' options refer to intensities scaled to 0-1.
# `told` lists the true information that a method is given, such as the noise's sigma.
# Any new name here defines a study of your own, which is also a Snakemake target. A method named
# `paper.function` comes from that paper's variants.py. The studies on the eight images of `gray8`
# test the papers' claims and the effect of our changes to their algorithms.
studies:
  rojas2011:
    images: [lena, bridge, lena_color, goldhill_color]
    noise: {kind: impulse, density: [0.1, 0.3, 0.5, 0.7, 0.9]}
    trials: 10
    methods:
      irn_script: &irn_script
        title: IRN, script
        method: rojas2011.irn_script
        note: &script This follows the authors' script, and nothing in it is fitted.
      sairn_script: &sairn_script
        title: SA-IRN, script
        method: rojas2011.sairn_script
        note: *script
      irn:
        options: {weight: 1.4, iterations: 8}
        note: This is our method irn, which solves each step accurately.
        pictures: true
      sairn:
        options: {rho: 0.65, threshold: 0.5}
        note: >-
          This is our method sairn, which mixes the printed algorithm with the authors' script. We
          fitted its lower bound of 0.1 on the residual to this table.
        pictures: true
      sairn_fixed:
        options: {weight: 10}
        note: This variant from the later thesis uses λ = 10 at every impulse.
      sairn_printed: &sairn_printed
        method: sairn
        options: {as_printed: true}
      chn:
        note: >-
          We run our own implementation. The paper quotes its values from Chan, Ho and Nikolova,
          whose PSNR has a peak of 255.
      laplace:
        note: &control This is a simple control, which we compare with the proposed method's published numbers.

  rojas2011_ablation:
    images: [gray8]
    noise: {kind: impulse, density: [0.5, 0.7, 0.9]}
    methods:
      sairn:
      reading:
        method: rojas2011.sairn
        sweep:
          change: [noisy_data, small_eps, own_residual, zero_weight, changed_only, five_passes]
      sairn_printed: *sairn_printed
      sairn_constant: {method: sairn, options: {rho: 1}, title: "SA-IRN, λ never updated"}
      sairn_fixed:
      sairn_script: *sairn_script
      script_rho: {<<: *sairn_script, sweep: {rho: [0.5, 0.6, 0.7, 0.8, 1]}}
      irn:
      irn_script: *irn_script
      tv_l1: {sweep: {weight: [0.7, 1, 1.4, 2, 3]}, options: {tol: 0.001}}
      chn:
      laplace:

  rojas2011_colour:
    images: [lena_color, goldhill_color]
    noise: {kind: impulse, density: [0.1, 0.3, 0.5, 0.7, 0.9]}
    trials: 3
    methods:
      sairn_script: *sairn_script
      script_rho: {<<: *sairn_script, sweep: {rho: [1]}}
      sairn_fixed:
      irn_script: *irn_script
      chn:
      laplace:

  rojas2012_convergence:
    images: [lena]
    noise: {kind: impulse, density: 0.25}
    trials: 3
    measure: progress
    methods:
      sairn_fixed: {options: {iterations: 48}}
      sairn_script: *sairn_script
      sairn:
      sairn_printed: *sairn_printed

  rojas2012_update:
    images: [lena, peppers, bridge]
    noise: {kind: impulse, density: [0.05, 0.25, 0.75]}
    trials: 3
    measure: progress
    methods:
      sairn_script: {<<: *sairn_script, sweep: {rho: [0.6, 0.7, 0.8, 0.9, 1.5, 5]}}
      sairn:
        sweep: {threshold: [0.25, 0.75, 1.25], rho: [0.6, 0.7, 0.8, 0.9, 1.5, 5]}

  rojas2012_upre:
    images: [lena_feathers64, lena_feathers128]
    noise: {kind: gaussian, sigma: [10, 20, 30, 40, 50]}
    trials: 5
    # As in the thesis, the grid has steps of 0.005 in λ, and the golden-section search covers 0-1.
    methods: &weight_choices
      mse_grid:
        method: best_weight
        title: MSE grid
        options: {max_weight: 0.22, steps: 22}
        told: [clean, mask]
        note: This is an oracle, which chooses the weight by comparing with the ground truth.
      upre_exact:
        title: Exact trace
        method: tv_upre
        options: {search: grid, max_weight: 0.22, steps: 22, trace: exact}
        told: [sigma, mask]
        note: &quarter The method is UPRE with a factor of 1/4 on the TV term, which we fitted to these tables.
      upre_grid:
        title: Hutchinson
        method: tv_upre
        options: {search: grid, max_weight: 0.22, steps: 22}
        told: [sigma, mask]
        note: *quarter
      upre_golden:
        title: Golden search
        method: tv_upre
        options: {max_weight: 2}
        told: [sigma, mask]
        note: *quarter
      upre_golden_printed:
        title: Printed ψ′
        method: tv_upre
        options: {max_weight: 2, as_printed: true}
        told: [sigma, mask]
      tv_sure:
        told: [sigma, mask]
      proportional:
        title: λ = 0.34 σ
        method: rojas2012.proportional
        told: [sigma, mask]
        note: >-
          This is a simple control with a fitted factor. We compare it with the published numbers of
          the golden-section search.

  rojas2012_local_upre:
    images: [lena_feathers64, lena_feathers128]
    noise: {kind: mixed_unclipped, sigma: [10, 20, 30, 40, 50], density: 0.5}
    trials: 5
    methods: *weight_choices

  rojas2012_selection:
    images: [gray8]
    noise:
      - {kind: gaussian, sigma: [10, 30, 50]}
      - {kind: mixed_unclipped, sigma: 30, density: 0.5}
    methods:
      best_weight:
        options: {search: golden, max_weight: 0.4, steps: 12}
        told: [clean, mask]
        note: This is an oracle, which chooses the weight by comparing with the ground truth.
      tv_upre: {told: [sigma, mask]}
      reading:
        method: rojas2012.upre
        told: [sigma, mask]
        sweep: {change: [printed_share, exact_share, no_factor_two]}
      tv_sure: {told: [sigma, mask]}
      tv_q: {noise: gaussian}
      tikhonov_upre: {noise: gaussian, told: sigma}
      proportional:
        title: Weight in proportion to σ
        method: rojas2012.proportional
        told: [sigma, mask]
        sweep: {factor: [0.5, 0.6, 0.7, 0.8, 0.9, 1]}

  rojas2012_variance:
    images: [lena]
    noise: {kind: mixed_unclipped, sigma: [5, 10, 15, 25, 35, 45, 55, 65, 75], density: [0.25, 0.5, 0.75]}
    trials: 3
    methods:
      mode: {title: Mode of variances, method: noise_level, told: mask, options: {estimator: mode}}
      minimum: {title: Least variance, method: noise_level, told: mask, options: {estimator: minimum}}
      wavelet_mad: {title: Wavelet MAD, method: noise_level, told: mask, options: {estimator: wavelet_mad}}
      variogram: {title: Variogram, method: noise_level, told: mask, options: {estimator: variogram}}

  rojas2012_intersection:
    images: [lena_centre256, lena_centre128]
    noise:
      kind: mixed_unclipped
      sigma: [10, 20, 30, 40, 50]
      density: [0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9]
    trials: 10
    measure: detection
    methods:
      ramf:
        options: {extremes: local}
        note: It flags local extremes, whereas eq. 3.21 also requires the image's minimum or maximum.
        pictures: true
      ramf_dwmf:
        note: DWMF takes its neighbours from RAMF's output. We fitted its threshold to Table 4.3.
        pictures: true
      ramf_dwmf_printed: {method: ramf_dwmf, options: {as_printed: true}}

  rojas2012_detectors:
    images: [peppers, cameraman, lena_color, goldhill_color]
    noise: {kind: mixed, sigma: [5, 10, 15], density: [0.3, 0.6, 0.9]}
    trials: 15
    measure: detection
    methods: &detectors
      ramf_local: {title: RAMF, method: ramf, options: {extremes: local}, note: It flags local extremes.}
      ramf_printed: {method: ramf, options: {as_printed: true}, note: It follows eq. 2.34 of the thesis.}
      ramf: {note: This is the default form of the detector ramf. It flags each channel's minimum and maximum without using a window.}
      psm:
      iwf:
      dwmf:
      dwmf_iterated: {title: Iterated DWMF, method: dwmf, options: {rounds: 7}}
      fidrm:
      mad:
      acwmf:
      ramf_dwmf:

  rojas2012_ranking:
    images: [gray8]
    noise: {kind: mixed, sigma: 10, density: [0.3, 0.9]}
    measure: detection
    methods:
      <<: *detectors
      ramf_dwmf_printed: {method: ramf_dwmf, options: {as_printed: true}}

  rojas2012_mixed:
    images: [lena, goldhill, cameraman, peppers, cameraman256]
    noise: {kind: mixed, sigma: [5, 10, 15], density: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]}
    trials: 3
    methods:
      sairn_mixed:
        note: We detect impulses with RAMF alone, because the printed intersection with DWMF misses the published values.
        pictures: true

  rojas2012_baselines:
    images: [lena, cameraman, cameraman256, peppers]
    noise: {kind: mixed, sigma: [5, 10, 15], density: [0.3, 0.5, 0.7]}
    trials: 3
    metrics: [ssim_stretched]
    methods:
      xiao: &xiao {told: sigma, options: {stride: 1}}
      cai:
        options: {weight: 0.4}
        note: We use one β for all cases, tuned on two other images. Its paper sets β by hand.
      rod: {told: sigma, note: "We halved the λ₂ of the authors' code to fit these tables."}
      rod_printed: {title: "ROD, authors' λ₂", method: rod, told: sigma, options: {as_printed: true}}
      sairn_mixed_printed: &mixed_printed {method: sairn_mixed, options: {as_printed: true}}
      laplace:
        title: Laplace, blurred
        options: {blur: 0.7}
        note: >-
          This simple control is Laplace inpainting followed by a Gaussian blur of 0.7 pixels. We
          compare it with the published numbers of the proposed method.

  rojas2012_masks:
    images: [lena]
    noise: {kind: mixed, sigma: [5, 10, 15], density: [0.3, 0.5, 0.7]}
    trials: 3
    methods:
      reading:
        method: rojas2012.algorithm3
        sweep: {change: [none, working_detector, iterated_detector, printed_detector]}

  rojas2012_ablation:
    images: [gray8]
    noise:
      - {kind: mixed, sigma: 5, density: 0.3}
      - {kind: mixed, sigma: 10, density: 0.5}
      - {kind: mixed, sigma: 15, density: 0.7}
    methods:
      sairn_mixed:
      reading:
        method: rojas2012.algorithm3
        sweep: {change: [printed_detector, small_window, pinned, pinned_two_stages, wide_search, two_stages]}
      sairn_mixed_printed: *mixed_printed
      rod: {told: sigma}
      xiao: *xiao
      cai:
      laplace: {sweep: {blur: [0.4, 0.55, 0.7, 0.9, 1.2]}}

  rojas2012_gaussian_over_impulse:
    images: [peppers256, cameraman256, barbara256, boat, parrot]
    noise: {kind: gaussian_over_impulse, sigma: [5, 15], density: [0.1, 0.3, 0.5]}
    clip: true
    methods:
      sairn_mixed:
      sairn_mixed_told: {title: "Alg. 3, true mask", method: sairn_mixed, told: mask}
      rod: {told: sigma}
      median: {options: {window: 5}, note: The window is 5×5.}
      tv_l1: {options: {weight: 0.8}}
      auto:

  jehan2010_weight:
    images: [peppers256]
    noise: {kind: impulse, density: [0.1, 0.7]}
    trials: 5
    methods:
      ubr: {sweep: {lam: [0.5, 1, 1.2, 1.5]}, pictures: true}
      ubr_mask:
        title: Weighted UBR
        method: ubr
        options: {g: mask}
        sweep: {lam: [0.5, 1, 1.2, 1.5]}
        pictures: true

  jehan2010_penalty:
    images: [peppers256]
    noise: {kind: impulse, density: 0.1}
    trials: 5
    measure: progress
    methods:
      ubr: {sweep: {lam: [1.5, 0.5], r: [5, 10, 20, 30, 100, 200]}}

  jehan2010_edge:
    images: [lena, peppers256]
    noise: {kind: impulse, density: [0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9]}
    trials: 5
    methods:
      ubr_edge:
        note: >-
          As the paper's prose says, only the impulses change and the smoother uses four
          directions. We also repeat the fill, and chose that by its match with the published table.
        pictures: true
      ubr_edge_printed: &edge_printed {method: ubr_edge, options: {as_printed: true}}
      laplace: {note: *control}

  jehan2010_ablation:
    images: [gray8]
    noise: {kind: impulse, density: [0.1, 0.5, 0.7, 0.9]}
    methods:
      ubr_edge:
      reading:
        method: jehan2010.ubr_edge
        sweep:
          change: [no_fill, no_ubr, no_smoother, median_everywhere, median_of_all, one_fill,
                   diagonals, clean_not_restored, variance]
      ubr_edge_printed: *edge_printed
      ism: &switching_median
        title: Switching median
        method: jehan2010.switching_median
        note: We guessed its constants. It has a 5×5 window, and is repeated until nothing changes or 100 times.
      chn:
      laplace:

  jehan2010_parameters:
    images: [gray8]
    noise: {kind: impulse, density: 0.1}
    methods:
      ubr: {sweep: {lam: [0.5, 1, 1.2, 1.5, 1.8, 2.2]}}
      ubr_mask: {title: Weighted UBR, method: ubr, options: {g: mask}, sweep: {lam: [0.5, 1, 1.2, 1.5, 1.8, 2.2]}}
      penalty: {title: UBR, method: ubr, sweep: {r: [10, 30, 200]}, note: &at_one_lambda The rows that vary r use λ = 1.5.}
      bresson: {title: Bresson et al., method: jehan2010.bresson, sweep: {r: [10, 30, 200]}, note: *at_one_lambda}

  jehan2010_quoted:
    images: [lena]
    noise: {kind: impulse, density: [0.7, 0.9]}
    trials: 5
    methods:
      median:
        options: {window: 9}
        note: The paper gives no window size. We chose 9×9 to fit its published value.
      ism: *switching_median
      chn:

  jehan2010_berkeley:
    images: [bsd_101085, bsd_119082, bsd_148026, bsd_182053]
    noise: {kind: impulse, density: 0.7}
    trials: 1
    methods:
      ubr_edge: {options: {lam: 2}, pictures: true}

  pham2019:
    images: [boat, parrot, man, brain]
    noise: &photons {kind: poisson_gaussian, peak: [120, 90, 60], sigma: [5, 10], darkest: 0.9}
    trials: 3
    methods:
      noisy:
      pg_m1: {told: peak, pictures: true, note: The parameters are the paper's.}
      pg_m2_printed: &m2_printed {title: "M2, printed λ", method: pg_m2, told: peak, options: {as_printed: true}}
      pg_m3_printed: &m3_printed
        title: M3, printed λ
        method: pg_m3
        told: peak
        options: {as_printed: true, gamma: 8}
      pg_alpha_m3_printed: &alpha_printed
        <<: *m3_printed
        title: α-M3, printed λ
        method: pg_alpha_m3
      pg_m2: &fitted {told: peak, pictures: true, note: We fitted the parameters to Table 2 on Parrot.}
      pg_m3: *fitted
      pg_alpha_m3: *fitted
      # These values come from `python -m tuning.pham`.
      pg_m1_tuned: &m1_tuned
        title: M1, tuned
        method: pg_m1
        told: peak
        options: {beta: 1.29, k: 11.9}
        note: &tuned We tuned one set of parameters for all six noise levels on two other images.
      pg_m3_tuned: &m3_tuned
        title: M3, tuned
        method: pg_m3
        told: peak
        options: {lambda1: 0.0936, lambda2: 1.12}
        note: *tuned
      pg_alpha_m3_tuned: &alpha_tuned
        title: α-M3, tuned
        method: pg_alpha_m3
        told: peak
        options: {lambda1: 0.0686, lambda2: 1.04, k: 155}
        note: *tuned
      rof: {title: ROF, method: pham2019.rof, told: [peak, sigma], note: *control}

  pham2019_controls:
    images: [gray8]
    noise: *photons
    metrics: [psnr_steepest]
    methods:
      pg_m1_tuned: *m1_tuned
      pg_m2: {told: peak}
      pg_m3: {told: peak}
      pg_m2_printed: *m2_printed
      pg_m3_printed: *m3_printed
      pg_m3_tuned: *m3_tuned
      pg_alpha_m3_printed: *alpha_printed
      pg_alpha_m3_tuned: *alpha_tuned
      # The claims tune m3, m1, alpha_m3 and rof alike, over six factors on the weights.
      m3: &scaled
        title: M3
        method: pham2019.scaled
        told: peak
        options: {lambda1: 0.0936, lambda2: 1.12}
        sweep: {factor: [0.7, 0.85, 1, 1.2, 1.45, 1.75]}
        note: The factor multiplies the fidelity weights of the tuned model.
      m1: {<<: *scaled, title: M1, options: {lambda1: 0, lambda2: 1.29, k: 11.9, gamma: 0.3}}
      alpha_m3: {<<: *scaled, title: α-M3, options: {lambda1: 0.0686, lambda2: 1.04, k: 155}}
      without_alpha: {<<: *scaled, title: "M3, α-M3's weights", options: {lambda1: 0.0686, lambda2: 1.04}, sweep: {factor: [1]}}
      rof:
        title: ROF
        method: pham2019.rof
        told: [peak, sigma]
        sweep: {factor: [0.5, 0.6, 0.7, 0.8, 0.9, 1]}

  pham2019_ablation:
    images: [gray8]
    noise: {kind: poisson_gaussian, peak: 90, sigma: 10, darkest: 0.9}
    methods:
      pg_alpha_m3: {told: peak}
      reading:
        method: pham2019.alpha_m3
        told: peak
        sweep:
          change: [plus_b, old_u, unweighted_return, central, first_stop, printed, sign_corrected,
                   printed_return]
      pg_m3_printed: *m3_printed
      pg_alpha_m3_printed: *alpha_printed
      noisy:

  pham2019_boat:
    images: [boat, boat_bicubic, boat_decimated]
    noise: *photons
    trials: 3
    methods:
      noisy:
      pg_m1: {told: peak}
      pg_m2: {told: peak}
      pg_m3: {told: peak}
      pg_alpha_m3: {told: peak}

  li2012_trend:
    images: [barbara256, cameraman256]
    noise: {kind: gaussian, sigma: [10, 20]}
    trials: 5
    methods:
      pilot_trend: {sweep: {lam: [8.33, 4.34, 0.013]}}

  li2012_cameraman:
    images: [cameraman256]
    noise: {kind: gaussian, sigma: 20}
    trials: 5
    measure: progress
    methods:
      irm: &two_starts {told: sigma, sweep: {lam: [0.67, 10]}, pictures: true}
      irm_adaptive: *two_starts

  li2012_barbara:
    images: [barbara256]
    noise: {kind: gaussian, sigma: 25.5}
    trials: 5
    measure: progress
    methods: &from_one
      irm: {told: sigma, sweep: {lam: [1]}, pictures: true}
      irm_adaptive: {told: sigma, sweep: {lam: [1]}, pictures: true}

  li2012_brain:
    images: [brain]
    noise: {kind: gaussian, sigma: 53.83}
    trials: 5
    measure: progress
    methods: *from_one

  li2012_timing:
    images: [barbara256]
    noise: {kind: gaussian, sigma: 25.5}
    trials: 5
    methods:
      irm: {told: sigma}
      irm_adaptive: {told: sigma}

  li2012_lena:
    images: [lena]
    noise: {kind: gaussian, sigma: [10, 20, 30, 40, 50]}
    trials: 3
    methods:
      wavelet_wiener: {told: sigma}
      curvelet_hard: &hard
        title: Curvelets, hard
        method: curvelet
        told: sigma
        options: {rule: hard}
        note: We tuned the threshold against the ground truth of two other images.
      curvelet_soft: &soft {<<: *hard, title: "Curvelets, soft", options: {rule: soft}}
      curvelet_block: &block {<<: *hard, title: "Curvelets, block", options: {rule: block}}
      irm: {told: sigma}
      irm_adaptive: {told: sigma}

  li2012_ablation:
    images: [gray8]
    noise: {kind: gaussian, sigma: [10, 30, 50]}
    methods:
      irm_adaptive: {told: sigma}
      reading:
        method: li2012.irm_adaptive
        told: sigma
        sweep: {change: [gray_levels, bare_lambda, old_v, many_steps, first_two]}
      irm: {told: sigma, sweep: {lam: [1, 10]}}
      large_start: {title: Adaptive IRM, method: irm_adaptive, told: sigma, sweep: {lam: [10]}}
      wavelet_wiener: {told: sigma}
      curvelet_hard: *hard
      curvelet_soft: *soft
      curvelet_block: *block
      rof: {title: ROF, method: scaled_tv_l2, told: sigma, sweep: {factor: [0.5, 0.6, 0.7, 0.8, 0.9, 1]}}

  li2012_truncation:
    images: [cameraman256]
    noise: {kind: gaussian, sigma: 20}
    trials: 5
    methods:
      irm_adaptive: {told: sigma, options: {lam: 0.67}, sweep: {inner_steps: [10, 20, 40, 100, 1000]}}

  leaderboard:
    images: [lena, bridge, peppers256, parrot, bsd_101085, bsd_182053, lena_color256]
    noise:
      - {kind: impulse, density: [0.1, 0.5, 0.7, 0.9]}
      - {kind: random_impulse, density: [0.2, 0.4, 0.6]}
      - {kind: mixed, sigma: 10, density: [0.3, 0.5, 0.7]}
      - {kind: gaussian, sigma: [25]}
      - {kind: poisson_gaussian, peak: 120, sigma: [5]}
    trials: 3
    clip: true
    methods:
      auto: {note: &no_information "The method is given no information about the noise, not even its kind."}
      auto_fast: {title: "Auto, fast", method: auto, options: {fast: true}, note: *no_information}
      nl_bayes: {told: [sigma, mask], noise: [impulse, random_impulse, mixed, gaussian]}
      nl_bayes_poisson: {title: "NL-Bayes, Poisson", method: nl_bayes, told: [sigma, peak], noise: poisson_gaussian}
      biharmonic: {noise: [impulse, mixed]}
      median: {noise: [impulse, random_impulse], options: {window: 5}}
      amf: {noise: impulse}
      tv_l1: {noise: impulse, options: {weight: 1.2}}
      # These values come from `python -m tuning.impulses --tv-l1`.
      tv_l1_random:
        title: ℓ1-TV
        method: tv_l1
        noise: random_impulse
        sweep: {weight: [0.6, 0.8, 0.9]}
        note: On other images, these three weights were the best at densities of 20, 40 and 60 %.
      dwm_filter: {noise: random_impulse}
      acwm_filter: {noise: random_impulse}
      irn: {noise: impulse}
      sairn: {noise: impulse}
      sairn_fixed: {noise: impulse}
      chn: {noise: impulse}
      ubr: {title: Weighted UBR, noise: impulse, options: {g: mask, lam: 1}}
      ubr_edge: {noise: impulse}
      sairn_mixed: {noise: mixed}
      cai: {noise: mixed}
      rod: {noise: mixed, told: sigma}
      xiao: {noise: mixed, told: sigma}
      tv_l2: {title: ROF, method: scaled_tv_l2, noise: gaussian, told: sigma, note: The weight is 0.8 σ √C for C channels.}
      tv_upre: {noise: [gaussian, poisson_gaussian]}
      tv_sure: {noise: [gaussian, poisson_gaussian]}
      tv_adaptive: {noise: [gaussian, poisson_gaussian]}
      tv_q: {noise: [gaussian, poisson_gaussian]}
      irm: {noise: gaussian, told: sigma}
      irm_adaptive: {noise: gaussian, told: sigma}
      wavelet_wiener: {noise: gaussian, told: sigma}
      curvelet: {<<: *block, noise: gaussian}
      skimage_tv: {noise: gaussian, told: sigma, note: The weight is 0.8 σ.}
      skimage_nl_means: {noise: gaussian, told: sigma}
      pg_m1: {noise: poisson_gaussian, told: peak}
      pg_m2: {noise: poisson_gaussian, told: peak}
      pg_m3: {noise: poisson_gaussian, told: peak}
      pg_alpha_m3: {noise: poisson_gaussian, told: peak}

  leaderboard_detectors:
    images: [lena, bridge]
    noise:
      - {kind: impulse, density: [0.1, 0.7]}
      - {kind: random_impulse, density: [0.2, 0.6]}
      - {kind: mixed, sigma: 10, density: 0.3}
    trials: 3
    measure: detection
    methods:
      <<: *detectors
      bayes: {note: This is the detector that auto uses.}

  # The remaining studies run with `make standard`, and not with `make`.
  standard_set12:
    images: [set12]
    noise: {kind: gaussian, sigma: 25}
    trials: 3
    clip: true
    methods:
      <<: &standard
        noisy:
        auto: {note: *no_information}
        auto_fast: {title: "Auto, fast", method: auto, options: {fast: true}, note: *no_information}
        tv_sure: {note: The method estimates the noise level itself.}
        median: {options: {window: 3}, note: The window is 3×3.}
        skimage_tv: {told: sigma, note: The weight is 0.8 σ.}
        skimage_nl_means: {told: sigma}
      auto_thorough: {title: "Auto, thorough", method: auto, options: {thorough: true}, note: *no_information}

  standard_gaussian:
    images: [set12, bsd68]
    noise: {kind: gaussian, sigma: [15, 25, 50]}
    clip: true
    methods:
      tv_sure: {note: The method estimates the noise level itself.}
      bm3d:
      ffdnet:
      auto: {note: *no_information}

  standard_cc15: &real_pairs
    images: [cc15]
    noise: {kind: real}
    metrics: [psnr, ssim, mean_shift]
    clip: true
    methods: *standard

  standard_polyu10: {<<: *real_pairs, images: [polyu10]}

  standard_fmd12: {<<: *real_pairs, images: [fmd12]}

  standard_sidd1: {<<: *real_pairs, images: [sidd1]}

  # Develop on the second of these. The first is only for reporting.
  standard_unseen: &unseen
    images: [unseen]
    noise: {kind: real}
    methods:
      noisy:
      best_blur: {told: clean, note: "The blur is Gaussian, and its width from 0 to 8 pixels is chosen against the reference."}
      auto: {note: *no_information}

  standard_unseen_develop: {<<: *unseen, images: [unseen_develop]}

  standard_simulated:
    images: [lena, lena_color256]
    noise:
      - {kind: blurred, level: 15, width: [0.5, 0.8, 1.5]}
      - {kind: resized, level: 15}
      - {kind: jpeg, level: 15, quality: 75}
      - {kind: stripes, level: 8, sigma: 5, rows: [false, true]}
      - {kind: rising, start: 3, level: 30}
      - {kind: poisson, level: [0.5, 1]}
      - {kind: speckle, level: 4}
      - {kind: streaks, level: 15}
      - {kind: camera, level: 8}
    methods: &blind
      noisy:
      median: {options: {window: 3}, note: The window is 3×3.}
      auto: {note: *no_information}
      auto_fast: {title: "Auto, fast", method: auto, options: {fast: true}, note: *no_information}

  standard_mosaic:
    images: [coffee_mosaic]
    noise: {kind: gaussian, sigma: 4}
    methods: *blind

  # These are the six scenarios of the BM3D deblurring papers, whose noise variances are
  # 2, 8, 0.308, 49, 4 and 64.
  standard_blur:
    images: [cameraman256]
    noise:
      - {kind: gaussian, blur: "rational:7", sigma: [1.414, 2.828]}
      - {kind: gaussian, blur: "box:9", sigma: 0.555}
      - {kind: gaussian, blur: "binomial:5", sigma: 7}
      - {kind: gaussian, blur: "gaussian:1.6", sigma: 2}
      - {kind: gaussian, blur: "gaussian:0.4", sigma: 8}
    trials: 5
    methods: &deblurring
      auto: &periodic {told: psf, options: {border: periodic}}
      auto_fast: {title: "Auto, fast", method: auto, told: psf, options: {border: periodic, fast: true}}
      tv_sure: *periodic
      skimage_wiener: {title: scikit-image Wiener, told: psf}

  standard_shake:
    images: [cameraman256, walkbridge]
    noise:
      kind: gaussian
      blur: ["levin:1", "levin:2", "levin:3", "levin:4", "levin:5", "levin:6", "levin:7", "levin:8"]
      sigma: 2.55
    methods: *deblurring

  standard_blur_impulses:
    images: [walkbridge]
    noise:
      - {kind: impulse, blur: "pixel_disc:7", density: [0.3, 0.5, 0.7]}
      - {kind: mixed, blur: "pixel_disc:7", sigma: [0, 2], density: 0.5}
      - {kind: random_impulse, blur: "pixel_disc:7", density: 0.3}
    methods:
      auto: *periodic
      sairn_fixed: *periodic
      cai: {told: psf, options: {border: periodic, weight: 0.02}, note: &one_weight The weight is 0.02.}
      tv_l1: {told: psf, options: {border: periodic, weight: 0.02}, note: *one_weight}

  standard_clean:
    images: [set12, brick, grass, gravel]
    noise: {kind: gaussian, sigma: 0}
    methods: {<<: *blind, noisy: false, median: false}

  # The tables of these studies score the saved images, except that of the drifting frames.
  standard_calcium:
    images: [calcium]
    noise: {kind: counts, gain: 30, offset: 100, sigma: 8}
    save: true
    methods: &movie
      noisy:
      auto_frames: {title: "Auto, frame by frame", method: auto, axes: IYX}
      auto_volume: {title: "Auto, as a volume", method: auto, axes: ZYX}
      auto_series: {title: "Auto, as a series", method: auto}

  standard_two_photon: {images: [two_photon], noise: {kind: real}, save: true, methods: *movie}

  standard_drift:
    images: [drift]
    noise: {kind: gaussian, sigma: 25}
    methods: {<<: *movie, auto_volume: false}

  standard_beads:
    images: [beads]
    noise: {kind: poisson_gaussian, blur: "moffat:2", peak: 20000, darkest: 2, sigma: 0}
    save: true
    methods: &deconvolution
      noisy:
      auto: *periodic
      richardson_lucy: *periodic

  standard_bars:
    images: [bars]
    noise: {kind: real}
    save: true
    methods:
      <<: *deconvolution
      tv_l2: {<<: *periodic, options: {border: periodic, weight: 0.001}, note: "The weight is the best of 0.01, 0.001 and 0.0001 against the truth."}

  standard_patterns:
    images: [cameraman256, mri_slice]
    noise:
      - {kind: ripple, level: 15, sigma: 7}
      - {kind: bands, level: 9, sigma: 5}
      - {kind: scan_lines, level: 15, sigma: 2}
      - {kind: shadows, level: 8, sigma: 2}
      - {kind: column_gains, level: 4, sigma: 3}
      - {kind: rings, level: 8, sigma: 5}
      - {kind: rician, level: 38}
    methods:
      noisy:
      auto: {note: *no_information}
      named_periodic: {title: "pattern=periodic", method: auto, options: {pattern: periodic}, noise: ripple}
      named_rows: {title: "pattern=rows", method: auto, options: {pattern: rows}, noise: [bands, scan_lines]}
      named_streaks: {title: "pattern=streaks", method: auto, options: {pattern: streaks}, noise: shadows}
      named_columns: {title: "pattern=columns", method: auto, options: {pattern: columns}, noise: column_gains}
      named_rings: {title: "pattern=rings", method: auto, options: {pattern: rings}, noise: rings}
      named_rician: {title: "noise=rician", method: auto, options: {noise: rician}, noise: rician}
