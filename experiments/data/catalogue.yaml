# The test images. None is in this repository; the credits have not been checked at their sources.
#   shape        of the file, before the preparation; with `alternate`, of the noisy series
#   stand_in     the image from scikit-image's or matplotlib's wheel that replaces it offline
#   preparation  repair_border: copy the second row and column over the first, which are all zero
#                and would pass for pepper; bicubic, decimate, means: halve the size as MATLAB's
#                imresize does, by every second pixel, or by 2×2 means; mosaic: keep the one
#                colour of each pixel that a Bayer sensor sees
#   bundled      an image from scikit-image's wheel, which needs no download
#   confirmed    false if it is not known to be the image that the paper used
#   base, crop   another entry, and a patch of it: top, left, side
#   scene        the function of scenes.py that simulates it
#   axes, white  as a user's folder has `axes` and `data_range`
#   noisy        the file of its real noisy partner, and `kernel` that of the partner's blur
#   alternate    the start and stop of a movie's frames, of which every second one is the noisy
#                series and the mean of the others its reference
lena:
  title: Lena
  file: lena.tif
  url: https://raw.githubusercontent.com/JuliaImages/TestImages.jl/e72554bf373a18b4ca0bedcfc09e1d1cf25ddba7/images/lena_gray_512.tif
  sha256: 75824cab02dcd70035a61fe0d66f9459742a135ef79bbc022d8e5ecd12bc9efc
  shape: [512, 512]
  stand_in: astronaut
  credit: Playboy (1972), USC-SIPI scan 4.2.04; under copyright
lena_color:
  title: Lena (colour)
  file: lena_color.tif
  url: https://raw.githubusercontent.com/JuliaImages/TestImages.jl/e72554bf373a18b4ca0bedcfc09e1d1cf25ddba7/images/lena_color_512.tif
  sha256: 5424a860d9d2c84cf910f8aa4ea74a3fb64b2b0ab5187468559aaa9126c58426
  shape: [512, 512, 3]
  stand_in: astronaut
  credit: Playboy (1972), USC-SIPI scan 4.2.04; under copyright
bridge:
  title: Bridge
  file: bridge.bmp
  url: https://raw.githubusercontent.com/cszn/DnCNN/e93b27812d3ff523a3a79d19e5e50d233d7a8d0a/testsets/Set14/bridge.bmp
  sha256: 9e762cf7a2b2508936458307ab811fce87a9a6df036fbbead35e6d41f9f5cd0d
  shape: [512, 512]
  stand_in: gravel
  credit: USC-SIPI image database, 5.2.10; rights unclear
walkbridge:
  title: Walkbridge
  file: random_impulses/walkbridge.tif
  url: https://raw.githubusercontent.com/JuliaImages/TestImages.jl/e72554bf373a18b4ca0bedcfc09e1d1cf25ddba7/images/walkbridge.tif
  sha256: 76d8a8133656ba5850ea5cd74c81c604b5fe4b6401f55837bbd54b758fc86c23
  shape: [512, 512]
  stand_in: gravel
  credit: JuliaImages' test images; no licence is stated
goldhill:
  title: Goldhill
  file: goldhill.pgm
  url: https://raw.githubusercontent.com/francoismeyer/denoise-graph-laplacian/874f6d02e5c6c86b202d26140279ee33a3e093b7/data/goldhill.pgm
  sha256: 71ed5454d153c0b1b757b88ff297c2b867325f92fd0ccc96635ac4539d89a4cb
  shape: [512, 512]
  stand_in: rocket
  credit: Classic test image of unknown licence
goldhill_color:
  title: Goldhill (colour)
  file: goldhill_color.ppm
  url: https://raw.githubusercontent.com/skythomp16/MacQueen-Color-Quantization/64258fe449df8c7d0b7776b0bb40f7d132885e19/images/goldhill.ppm
  sha256: 99a545c3d36c799f5f8d77644d2d8a10888fe706775af1f5fa638ebc50a59925
  shape: [576, 720, 3]
  stand_in: coffee
  credit: Classic test image of unknown licence
peppers:
  title: Peppers
  file: peppers.bmp
  url: https://raw.githubusercontent.com/cszn/DnCNN/e93b27812d3ff523a3a79d19e5e50d233d7a8d0a/testsets/classic5/peppers.bmp
  sha256: cee2991e92c19e4dc53c1ff2a8f163fe08a335435a12fd41cf4ba452512ae1b5
  shape: [512, 512]
  stand_in: coffee
  credit: USC-SIPI image database, 4.2.07; rights unclear
peppers256:
  title: Peppers 256
  file: peppers256.png
  url: https://raw.githubusercontent.com/cszn/DnCNN/e93b27812d3ff523a3a79d19e5e50d233d7a8d0a/testsets/Set12/03.png
  sha256: 92de94d7b8ef9e645546821150eff5c765d0d29666f9bc7d20b61063f35c3305
  shape: [256, 256]
  stand_in: coffee
  credit: USC-SIPI image database, 4.2.07, reduced for Set12; rights unclear
  preparation: repair_border
cameraman:
  title: Cameraman
  file: cameraman.tif
  url: https://raw.githubusercontent.com/JuliaImages/TestImages.jl/e72554bf373a18b4ca0bedcfc09e1d1cf25ddba7/images/cameraman.tif
  sha256: b9adb12aa993be583abe53dc0447ff39200b87e41f551ee9bf94f59f86581ad5
  shape: [512, 512]
  stand_in: camera
  credit: Massachusetts Institute of Technology; under copyright
cameraman256:
  title: Cameraman 256
  file: cameraman256.png
  url: https://raw.githubusercontent.com/cszn/DnCNN/e93b27812d3ff523a3a79d19e5e50d233d7a8d0a/testsets/Set12/01.png
  sha256: 079229e13faff0a262a9d3eb9a7fa60868203f9b8545de6fb75aadf6fbca4296
  shape: [256, 256]
  stand_in: camera
  credit: Massachusetts Institute of Technology; under copyright
barbara256:
  title: Barbara 256
  file: barbara256.tif
  url: https://raw.githubusercontent.com/jianzhangcs/ISTA-Net-PyTorch/f69904068fe1417d149992f8b5c10bc4e24c5feb/data/Set11/barbara.tif
  sha256: 101ff0a35fe70d468e5e45d78228e95e2679b66db2ce89d38185d343f3c87142
  shape: [256, 256]
  stand_in: brick
  credit: Set11 test image of unknown licence
boat:
  title: Boat
  file: boat.png
  url: https://raw.githubusercontent.com/cszn/DnCNN/e93b27812d3ff523a3a79d19e5e50d233d7a8d0a/testsets/Set12/10.png
  sha256: 18bea4de1634456f5791d16301863fc974401d144cd6afb86f09a6be4620fe54
  shape: [512, 512]
  stand_in: rocket
  credit: USC-SIPI image database, boat.512; rights unclear
  preparation: means
parrot:
  title: Parrot
  file: parrot.png
  url: https://raw.githubusercontent.com/cszn/DnCNN/e93b27812d3ff523a3a79d19e5e50d233d7a8d0a/testsets/Set12/07.png
  sha256: 83d42aae735bde17c8e92e5c2544b07dd4ff2b77caaa64f5d3bcc34668f79597
  shape: [256, 256]
  stand_in: chelsea
  credit: Set12 test image of unknown licence
man:
  title: Man
  file: man.png
  url: https://raw.githubusercontent.com/cszn/DnCNN/e93b27812d3ff523a3a79d19e5e50d233d7a8d0a/testsets/Set12/11.png
  sha256: a8791afbd2af4f977f30c3a9a72a50204264440c27b1f4bb282a085eb680abe1
  shape: [512, 512]
  stand_in: astronaut
  credit: USC-SIPI image database, 5.3.01, reduced for Set12; rights unclear
  preparation: bicubic
  confirmed: false
brain:
  title: Brain
  file: brain.ima
  url: https://raw.githubusercontent.com/matplotlib/sample_data/dd37870f1a50e9cd243ccc54c70e9749593aeb1d/s1045.ima
  sha256: 3ffa4a44bef1c3d3fc689570c059778d0e94efb461802a563c8c4b611d2a2dfb
  shape: [256, 256]
  stand_in: mri
  credit: Matplotlib's sample data
  confirmed: false
bsd_101085:
  title: Berkeley 101085
  file: bsd_101085.png
  url: https://raw.githubusercontent.com/cszn/DnCNN/e93b27812d3ff523a3a79d19e5e50d233d7a8d0a/testsets/BSD68/test001.png
  sha256: 94ddd662377347ca7b07d5a11c2a83feff658723cf31f79bfa75f65713e94ee4
  shape: [481, 321]
  stand_in: grass
  credit: Berkeley Segmentation Dataset (Martin et al. 2001), for non-commercial research
bsd_119082:
  title: Berkeley 119082
  file: bsd_119082.png
  url: https://raw.githubusercontent.com/cszn/DnCNN/e93b27812d3ff523a3a79d19e5e50d233d7a8d0a/testsets/BSD68/test011.png
  sha256: ddbb6e31f8279db81d04215c2868de748c66e31a30f48f066b44c6837ace5c20
  shape: [321, 481]
  stand_in: rocket
  credit: Berkeley Segmentation Dataset (Martin et al. 2001), for non-commercial research
bsd_148026:
  title: Berkeley 148026
  file: bsd_148026.png
  url: https://raw.githubusercontent.com/cszn/DnCNN/e93b27812d3ff523a3a79d19e5e50d233d7a8d0a/testsets/BSD68/test021.png
  sha256: 0a757d926afa75d83c7bffce2de33e05d6ca12cdef6a4d4187deca751edbf107
  shape: [481, 321]
  stand_in: coins
  credit: Berkeley Segmentation Dataset (Martin et al. 2001), for non-commercial research
bsd_182053:
  title: Berkeley 182053
  file: bsd_182053.png
  url: https://raw.githubusercontent.com/cszn/DnCNN/e93b27812d3ff523a3a79d19e5e50d233d7a8d0a/testsets/BSD68/test033.png
  sha256: 790f437a438f4254762ec4d4a4aefa6c16334fedb5137848154d45ce765ab80b
  shape: [321, 481]
  stand_in: chelsea
  credit: Berkeley Segmentation Dataset (Martin et al. 2001), for non-commercial research
boat_bicubic: {title: Boat (bicubic), base: boat, preparation: bicubic}
boat_decimated: {title: Boat (decimated), base: boat, preparation: decimate}
boat_means: {title: Boat (2×2 means), base: boat, preparation: means}
lena_feathers64: {title: Feathers 64, base: lena, crop: [332, 132, 64]}
lena_feathers128: {title: Feathers 128, base: lena, crop: [300, 100, 128]}
lena_centre128: {title: Lena centre 128, base: lena, crop: [192, 192, 128]}
lena_centre256: {title: Lena centre 256, base: lena, crop: [128, 128, 256]}
lena_color256: {title: Lena centre 256 (colour), base: lena_color, crop: [128, 128, 256]}
brick: {title: Brick, bundled: brick, shape: [512, 512], credit: scikit-image; CC0}
grass: {title: Grass, bundled: grass, shape: [512, 512], credit: scikit-image; CC0}
gravel: {title: Gravel, bundled: gravel, shape: [512, 512], credit: scikit-image; CC0}
coffee_mosaic:
  title: Coffee (Bayer mosaic)
  bundled: coffee
  shape: [400, 600, 3]
  preparation: mosaic
  credit: Rachel Michetti, in scikit-image; CC0
mri_slice: {title: MRI slice, base: brain, confirmed: true}
calcium: {title: Calcium recording, scene: calcium, axes: TYX, shape: [96, 96, 96], credit: Simulated}
drift:
  title: Eight drifting frames
  scene: drift
  axes: TYX
  shape: [8, 256, 256]
  credit: Simulated from Lav Varshney's photograph in scikit-image; CC0
beads: {title: Beads, scene: beads, shape: [192, 192], credit: Simulated}
two_photon:
  title: Two-photon movie
  file: movies/two_photon.tif
  url: https://raw.githubusercontent.com/losonczylab/sima/0b16818d9ba47fe4aae6d4aad1a9735d16da00dc/sima/tests/data/example.tif
  sha256: 0d7f4c23ad888e09b8acb81b6f2a509f8b472415bd15f84623e493ea375b95a3
  axes: TYX
  shape: [8, 128, 256]
  white: 4095
  alternate: [4, 20]
  credit: The Losonczy lab's SIMA; GPL-2.0
bars:
  title: Hollow bars
  file: deconvolution/bars_truth.tif
  url: https://raw.githubusercontent.com/hammerlab/flowdec/fa29e33e9729404572bec1e8a100f567dd6b747f/python/flowdec/datasets/bars-25pct/actual.tif
  sha256: 73167e64c704baf614ce10e5a46afdbe57dce845bd074f26c6046eb2cfd80f4f
  noisy:
    file: deconvolution/bars.tif
    url: https://raw.githubusercontent.com/hammerlab/flowdec/fa29e33e9729404572bec1e8a100f567dd6b747f/python/flowdec/datasets/bars-25pct/data.tif
    sha256: 5ababd03633dfe0e0e1baac57b918c5aa8869745139adb9e938a08ea6f6888f7
  kernel:
    file: deconvolution/bars_psf.tif
    url: https://raw.githubusercontent.com/hammerlab/flowdec/fa29e33e9729404572bec1e8a100f567dd6b747f/python/flowdec/datasets/bars-25pct/kernel.tif
    sha256: c7d84cc51e2c327bcde201cd91f339b1ec6971166204a57c356b8c440f529472
  axes: ZYX
  shape: [32, 64, 64]
  white: 65535
  credit: EPFL Biomedical Imaging Group, from Flowdec; Apache-2.0
