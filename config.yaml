# What the workflow runs. docs/configuration.md describes every key.
seed: 2011
output: .

# `make quick` sets this: every rule on centre crops and few trials, in a folder of its own.
quick: false
quick_run: {output: quick, crop: 48, trials: 2}

images:
  folder: null  # The environment variable ADAPTIVE_TV_IMAGES comes first.
  download: true
  mirror: null

# Your own methods, detectors, folders of images, noise and metrics: see docs/extending.md.
custom:
  methods: {}
  detectors: {}
  images: {}
  noise: {}
  metrics: {}

# A study runs its methods on every image, noise setting and trial. A density is a share of the
# samples; sigma is in gray levels of 255, or in counts beside a peak. Options are on 0-1.
# Any new name here is a study of your own, and a target.
studies:
  rojas2011:
    images: [lena, bridge, lena_color, goldhill_color]
    noise: {kind: impulse, density: [0.1, 0.3, 0.5, 0.7, 0.9]}
    trials: 10
    methods:
      irn:
        options: {weight: 1.4, iterations: 8}
        note: The paper omits λ; 1.4 is the value in the authors' demo script.
        pictures: true
      sairn:
        options: {rho: 0.65, threshold: 0.5}
        note: Each pass takes the last one's output as its data.
        pictures: true
      sairn_fixed:
        options: {weight: 10}
      sairn_printed: &sairn_printed
        method: sairn
        options: {as_printed: true}
      chn:
        note: Run here; the paper quotes Chan, Ho and Nikolova.

  rojas2012_convergence:
    images: [lena]
    noise: {kind: impulse, density: 0.25}
    trials: 1
    measure: progress
    methods:
      sairn_fixed: {options: {iterations: 48}}
      sairn:
      sairn_printed: *sairn_printed

  rojas2012_update:
    images: [lena, peppers, bridge]
    noise: {kind: impulse, density: [0.05, 0.25, 0.75]}
    trials: 1
    measure: progress
    methods:
      sairn:
        sweep: {threshold: [0.25, 0.75, 1.25], rho: [0.6, 0.7, 0.8, 0.9, 1.5, 5]}

  rojas2012_upre:
    images: [lena_feathers64, lena_feathers128]
    noise: {kind: gaussian, sigma: [10, 20, 30, 40, 50]}
    trials: 2
    # The grid has the thesis's steps of 0.005 in λ, and the golden search its range of 0-1.
    methods: &weight_choices
      mse_grid:
        method: best_weight
        options: {max_weight: 0.22, steps: 22}
        told: [clean, mask]
        note: Tuned against the clean image.
      upre_exact:
        method: tv_upre
        options: {search: grid, max_weight: 0.22, steps: 22, trace: exact}
        told: [sigma, mask]
      upre_grid:
        method: tv_upre
        options: {search: grid, max_weight: 0.22, steps: 22}
        told: [sigma, mask]
      upre_golden:
        method: tv_upre
        options: {max_weight: 2}
        told: [sigma, mask]
      upre_golden_printed:
        method: tv_upre
        options: {max_weight: 2, as_printed: true}
        told: [sigma, mask]
      tv_sure:
        told: [sigma, mask]

  rojas2012_local_upre:
    images: [lena_feathers64, lena_feathers128]
    noise: {kind: mixed_unclipped, sigma: [10, 20, 30, 40, 50], density: 0.5}
    trials: 2
    methods: *weight_choices

  rojas2012_variance:
    images: [lena]
    noise: {kind: mixed_unclipped, sigma: [5, 10, 15, 25, 35, 45, 55, 65, 75], density: [0.25, 0.5, 0.75]}
    trials: 2
    methods:
      mode: {method: noise_level, told: mask, options: {estimator: mode}}
      minimum: {method: noise_level, told: mask, options: {estimator: minimum}}
      wavelet_mad: {method: noise_level, told: mask, options: {estimator: wavelet_mad}}
      variogram: {method: noise_level, told: mask, options: {estimator: variogram}}

  rojas2012_intersection:
    images: [lena_centre256, lena_centre128]
    noise:
      kind: mixed_unclipped
      sigma: [10, 20, 30, 40, 50]
      density: [0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9]
    trials: 10
    measure: detection
    methods:
      ramf: {options: {extremes: local}, pictures: true}
      ramf_dwmf:
        note: DWMF reads its neighbours from RAMF's output; its threshold is fitted to Table 4.3.
        pictures: true
      ramf_dwmf_printed: {method: ramf_dwmf, options: {as_printed: true}}

  rojas2012_detectors:
    images: [peppers, cameraman, lena_color, goldhill_color]
    noise: {kind: mixed, sigma: [5, 10, 15], density: [0.3, 0.6, 0.9]}
    trials: 15
    measure: detection
    methods: &detectors
      ramf_local: {method: ramf, options: {extremes: local}}
      ramf:
      psm:
      iwf:
      dwmf:
      dwmf_iterated: {method: dwmf, options: {rounds: 7}}
      fidrm:
      mad:
      acwmf:
      ramf_dwmf:

  rojas2012_mixed:
    images: [lena, goldhill, cameraman, peppers]
    noise: {kind: mixed, sigma: [5, 10, 15], density: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]}
    trials: 3
    methods:
      sairn_mixed: {pictures: true}

  rojas2012_baselines:
    images: [lena, cameraman, peppers]
    noise: {kind: mixed, sigma: [5, 10, 15], density: [0.3, 0.5, 0.7]}
    trials: 3
    methods:
      xiao: {told: sigma}
      cai:
        options: {weight: 0.4}
        note: One β for all cells, chosen on two other images; its paper sets β by hand.
      rod: {told: sigma}
      sairn_mixed_printed: {method: sairn_mixed, options: {as_printed: true}}

  jehan2010_weight:
    images: [peppers256]
    noise: {kind: impulse, density: [0.1, 0.7]}
    trials: 5
    methods:
      ubr: {sweep: {lam: [0.5, 1, 1.2, 1.5]}, pictures: true}
      ubr_mask: {method: ubr, options: {g: mask}, sweep: {lam: [0.5, 1, 1.2, 1.5]}, pictures: true}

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
      ubr_edge: {pictures: true}
      ubr_edge_printed: {method: ubr_edge, options: {as_printed: true}}

  jehan2010_quoted:
    images: [lena]
    noise: {kind: impulse, density: [0.7, 0.9]}
    trials: 5
    methods:
      median:
        options: {window: 9}
        note: The paper names no window; 9×9 is fitted to its value.
      chn:

  jehan2010_berkeley:
    images: [bsd_101085, bsd_119082, bsd_148026, bsd_182053]
    noise: {kind: impulse, density: 0.7}
    trials: 1
    methods:
      ubr_edge: {options: {lam: 2}, pictures: true}

  pham2019:
    images: [boat, parrot, man, brain]
    noise: {kind: poisson_gaussian, peak: [120, 90, 60], sigma: [5, 10]}
    trials: 3
    methods:
      noisy:
      pg_m1: {told: peak, pictures: true, note: Printed parameters.}
      pg_m2_printed: {method: pg_m2, told: peak, options: {as_printed: true}}
      pg_m3_printed: {method: pg_m3, told: peak, options: {as_printed: true, gamma: 8}}
      pg_alpha_m3_printed: {method: pg_alpha_m3, told: peak, options: {as_printed: true, gamma: 8}}
      pg_m2: &fitted {told: peak, pictures: true, note: Parameters fitted to Table 2 on Parrot.}
      pg_m3: *fitted
      pg_alpha_m3: *fitted
      # From `python -m benchmarks.tune_pham`.
      pg_m1_tuned:
        method: pg_m1
        told: peak
        options: {beta: 1.29, k: 11.9}
        note: &tuned Tuned against two other clean images, one set for all six noise levels.
      pg_m3_tuned:
        method: pg_m3
        told: peak
        options: {lambda1: 0.0936, lambda2: 1.12}
        note: *tuned
      pg_alpha_m3_tuned:
        method: pg_alpha_m3
        told: peak
        options: {lambda1: 0.0686, lambda2: 1.04, k: 155}
        note: *tuned

  li2012_trend:
    images: [barbara256, cameraman256]
    noise: {kind: gaussian, sigma: 20}
    trials: 1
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
      curvelet_hard: {method: curvelet, told: sigma, options: {rule: hard}}
      curvelet_soft: {method: curvelet, told: sigma, options: {rule: soft}}
      curvelet_block: {method: curvelet, told: sigma, options: {rule: block}}
      irm: {told: sigma}
      irm_adaptive: {told: sigma}

  leaderboard:
    images: [lena, bridge, peppers256, parrot, bsd_101085, bsd_182053, lena_color256]
    noise:
      - {kind: impulse, density: [0.1, 0.5, 0.7, 0.9]}
      - {kind: mixed, sigma: 10, density: [0.3, 0.5, 0.7]}
      - {kind: gaussian, sigma: [25]}
      - {kind: poisson_gaussian, peak: 120, sigma: [5]}
    trials: 3
    clip: true
    methods:
      auto: {note: "Blind: it is not even told the kind of noise."}
      auto_fast: {method: auto, options: {fast: true}, note: "Blind, like auto."}
      nl_bayes: {told: [sigma, mask], noise: [impulse, mixed, gaussian]}
      nl_bayes_poisson: {method: nl_bayes, told: [sigma, peak], noise: poisson_gaussian}
      biharmonic: {noise: [impulse, mixed]}
      median: {noise: impulse, options: {window: 5}}
      amf: {noise: impulse}
      tv_l1: {noise: impulse, options: {weight: 1.2}}
      irn: {noise: impulse}
      sairn: {noise: impulse}
      sairn_fixed: {noise: impulse}
      chn: {noise: impulse}
      ubr: {noise: impulse, options: {g: mask, lam: 1}}
      ubr_edge: {noise: impulse}
      sairn_mixed: {noise: mixed}
      cai: {noise: mixed}
      rod: {noise: mixed, told: sigma}
      xiao: {noise: mixed, told: sigma}
      tv_l2: {method: scaled_tv_l2, noise: gaussian, told: sigma, note: Weight 0.8 σ √channels.}
      tv_upre: {noise: [gaussian, poisson_gaussian]}
      tv_sure: {noise: [gaussian, poisson_gaussian]}
      tv_q: {noise: [gaussian, poisson_gaussian]}
      irm: {noise: gaussian, told: sigma}
      irm_adaptive: {noise: gaussian, told: sigma}
      wavelet_wiener: {noise: gaussian, told: sigma}
      curvelet: {noise: gaussian, told: sigma, options: {rule: block}}
      skimage_tv: {noise: gaussian, told: sigma, note: Weight 0.8 σ.}
      skimage_nl_means: {noise: gaussian, told: sigma}
      pg_m1: {noise: poisson_gaussian, told: peak}
      pg_m2: {noise: poisson_gaussian, told: peak}
      pg_m3: {noise: poisson_gaussian, told: peak}
      pg_alpha_m3: {noise: poisson_gaussian, told: peak}

  leaderboard_detectors:
    images: [lena, bridge]
    noise:
      - {kind: impulse, density: [0.1, 0.7]}
      - {kind: mixed, sigma: 10, density: 0.3}
    trials: 3
    measure: detection
    methods: *detectors

  # `make standard` runs the rest.
  standard_set12:
    images: [set12]
    noise: {kind: gaussian, sigma: 25}
    trials: 3
    clip: true
    methods: &standard
      noisy:
      auto: {note: Blind.}
      auto_fast: {method: auto, options: {fast: true}, note: Blind.}
      tv_sure: {note: Blind.}
      median: {options: {window: 3}, note: 3×3.}
      skimage_tv: {told: sigma, note: Weight 0.8 σ.}
      skimage_nl_means: {told: sigma}

  standard_cc15: &real_pairs
    images: [cc15]
    noise: {kind: real}
    metrics: [psnr, ssim, mean_shift]
    clip: true
    methods: *standard

  standard_polyu10: {<<: *real_pairs, images: [polyu10]}

  standard_fmd12: {<<: *real_pairs, images: [fmd12]}

  standard_sidd1: {<<: *real_pairs, images: [sidd1]}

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
      median: {options: {window: 3}, note: 3×3.}
      auto: {note: Blind.}
      auto_fast: {method: auto, options: {fast: true}, note: Blind.}

  standard_mosaic:
    images: [coffee_mosaic]
    noise: {kind: gaussian, sigma: 4}
    methods: *blind

  standard_clean:
    images: [set12, brick, grass, gravel]
    noise: {kind: gaussian, sigma: 0}
    methods: {<<: *blind, noisy: false, median: false}
