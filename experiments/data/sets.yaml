# Standard sets. None of their files is in this repository; heed each set's terms.
#   clean, noisy  the file's name in the set's folder, its SHA-256, and its path below `url` where
#                 that is not its name
#   stand_in      the image from scikit-image's wheel that replaces it offline. Real noise has none.
#   members       images of catalogue.yaml, which keep their names and so their noise
gray8:
  members: [lena, bridge, goldhill, peppers256, cameraman256, barbara256, boat, parrot]
set12:
  folder: set12
  url: https://raw.githubusercontent.com/cszn/DnCNN/e93b27812d3ff523a3a79d19e5e50d233d7a8d0a/testsets/Set12
  credit: Zhang et al. (2017), from classic test images; no licence is stated
  shape: [512, 512]
  images:
    "01":
      clean: [01.png, 079229e13faff0a262a9d3eb9a7fa60868203f9b8545de6fb75aadf6fbca4296]
      stand_in: camera
      shape: [256, 256]
    "02":
      clean: [02.png, 576b2b3b6ff4d7e6c8ddccb0df645774f9b986c81219c28e16ba1935990a0b29]
      stand_in: brick
      shape: [256, 256]
    "03":
      clean: [03.png, 92de94d7b8ef9e645546821150eff5c765d0d29666f9bc7d20b61063f35c3305]
      stand_in: coffee
      shape: [256, 256]
    "04":
      clean: [04.png, 839fb4770a5a71ab80f18b04a3521b7464451bb3d3e3c6555d538247599fe843]
      stand_in: gravel
      shape: [256, 256]
    "05":
      clean: [05.png, 1707ee6fd18fe7d55a1ac7a2cc8818b1e5d5c4a1d6974d8cd4acc9e0f11025fc]
      stand_in: chelsea
      shape: [256, 256]
    "06":
      clean: [06.png, 02d125470b396b2c63fa428e65920a88e721d5558c54a5c0d25075c934bd0469]
      stand_in: rocket
      shape: [256, 256]
    "07":
      clean: [07.png, 83d42aae735bde17c8e92e5c2544b07dd4ff2b77caaa64f5d3bcc34668f79597]
      stand_in: moon
      shape: [256, 256]
    "08":
      clean: [08.png, f07124a0b4bb493660210c209070aa9c9187e9e085a9f026a51a2b9f57e25f15]
      stand_in: astronaut
    "09":
      clean: [09.png, 764b8a2748cc7ad381cccc047c5e512cb528c197ba86adb83aa339e8932e66c0]
      stand_in: grass
    "10":
      clean: [10.png, 18bea4de1634456f5791d16301863fc974401d144cd6afb86f09a6be4620fe54]
      stand_in: coins
    "11":
      clean: [11.png, a8791afbd2af4f977f30c3a9a72a50204264440c27b1f4bb282a085eb680abe1]
      stand_in: immunohistochemistry
    "12":
      clean: [12.png, f6acd12953db8c1f5a0dda53fef4233be37a61702cd22d5be742cf7c039021f2]
      stand_in: clock
cc15:
  folder: cc15
  url: https://raw.githubusercontent.com/csjunxu/MCWNNM-ICCV2017/e6db69b01ff21e89461cc49893c89afb1a9a941c/Real_ccnoise_denoised_part
  credit: Nam et al. (CVPR 2016), as cropped by Xu et al. (ICCV 2017); non-commercial research and education only
  shape: [512, 512, 3]
  images:
    5dmark3_iso3200_1:
      clean: [5dmark3_iso3200_1_mean.png, 68162dadef16a4ec030f8925be62e8c9dc22e1f86aa3d706c7b44514137bd70e]
      noisy: [5dmark3_iso3200_1_real.png, c26eb07bd8e7ce552a3075b1ca672a6aa9acc34fb6afa170f7a9830b1eeec485]
    5dmark3_iso3200_2:
      clean: [5dmark3_iso3200_2_mean.png, 3ea0daf1441443f5dee95aefdb9d750196724762e808928dbe856966f959ed0f]
      noisy: [5dmark3_iso3200_2_real.png, 913a122d8a66dc5839cabd2a9062fbaa6de2343aac53c91ed3e086706f85ba32]
    5dmark3_iso3200_3:
      clean: [5dmark3_iso3200_3_mean.png, 352955b9d6f838b7a5af145842600aa5c22d18465ff5e41a6990aa3f9c1a00f9]
      noisy: [5dmark3_iso3200_3_real.png, f764b1afd342c4c4be3edf22649ef65e8121fbf4e1277475e72924947e9e2404]
    d600_iso3200_1:
      clean: [d600_iso3200_1_mean.png, e9330f35e527d934518b816f62c85d0aa37c973dc715f6a9ed379a69ae52359b]
      noisy: [d600_iso3200_1_real.png, a3e9fb907e39043075db77c6cb7f279e5bd6d139408518df7621a0f85758f793]
    d600_iso3200_2:
      clean: [d600_iso3200_2_mean.png, 249e69c46192d2930b52a8980f8d6deda47778b1a6ec30b92c70e36f10d0f271]
      noisy: [d600_iso3200_2_real.png, 727e802b247c54d7df3aea678214a5fd87e31db50fd087a8e91652a158c3e44d]
    d600_iso3200_3:
      clean: [d600_iso3200_3_mean.png, 75ce17628f81a48a5bc577020801b7d6c84cad20dfb36d1f4443633665835076]
      noisy: [d600_iso3200_3_real.png, 931396d55f1c777c8d13569d1a7413c1c165e95c4cbe4b54d5560ac7d69a43d0]
    d800_iso1600_1:
      clean: [d800_iso1600_1_mean.png, 46dedab4d59ca38779a5fd6e2bbbda4aaae4b04962d00c8f78324acdf1295b1f]
      noisy: [d800_iso1600_1_real.png, 04e3dd3f2aba8a92e8d0e2a22234c3ffdce5f5e491293ea126d243c14e20c3f0]
    d800_iso1600_2:
      clean: [d800_iso1600_2_mean.png, a5d5746696ea56571c522a3302f9bdd3336dac745a36894655ecab6c8213d4d8]
      noisy: [d800_iso1600_2_real.png, e646ec4b7ce7eb4d07c2850082ae28bb74b678ee3e5f6d51aa1c461923820450]
    d800_iso1600_3:
      clean: [d800_iso1600_3_mean.png, 35e2555f8692d83c32dbb8554ee70683ce30ac72e12e73dac7d4ea46de5dc389]
      noisy: [d800_iso1600_3_real.png, 85ab1c0ce3145ce7132e83d6558214616a03ef0f6527336161ac6d1a444cd1fb]
    d800_iso3200_1:
      clean: [d800_iso3200_1_mean.png, bbda9c26d3addc1c92ba335c4b22f8351bb573d42b455efe9a20afa69706b40e]
      noisy: [d800_iso3200_1_real.png, a34ec150758c3921822c5dbd584db7c5e5a65f4889000dd117d9be176d522f4a]
    d800_iso3200_2:
      clean: [d800_iso3200_2_mean.png, 9152a709c0a44520afed2379bc95fcee8be48c7a91f1cf38f8b8fbd26ff6111e]
      noisy: [d800_iso3200_2_real.png, 283782ca20526067615a4e749119c191d61f94b0e0d290034954a8047ebac504]
    d800_iso3200_3:
      clean: [d800_iso3200_3_mean.png, 6f3e0fd56efc1fbc2382e3ffd1f3da9f18cdeeabde197ca2c46951ee5093092c]
      noisy: [d800_iso3200_3_real.png, 1e67035168bfd6f059cd00f6fe836d8864504c0ad5c6e5cc029e4590ab590d32]
    d800_iso6400_1:
      clean: [d800_iso6400_1_mean.png, ac55f7470120079f4ef3a9cea011d1e82a88a80b05476b8db16cf5030c40a48a]
      noisy: [d800_iso6400_1_real.png, dea4b13bed08102a2429e7bbd2dd06a98533dd35342575e010c8c7897ad6b102]
    d800_iso6400_2:
      clean: [d800_iso6400_2_mean.png, c9b4f2dae77a238e101acdb2de00e07d97f1ac419619e4696a6cfeaf004438c4]
      noisy: [d800_iso6400_2_real.png, 31eab35ad1715ff286a6f05f2ad00c13ac5082b692647d63646799b7a76cbc39]
    d800_iso6400_3:
      clean: [d800_iso6400_3_mean.png, 5ed36645adbedec30a26dd039d02e84ede84997ed59018e7aff54b9f4e1ea57f]
      noisy: [d800_iso6400_3_real.png, 4ba6d42cecdca603e4b94d38d5f2da00d41906904e6db7a70f30a268c8bc218f]
polyu10:
  folder: polyu
  url: https://raw.githubusercontent.com/csjunxu/PolyU-Real-World-Noisy-Images-Dataset/3af0f2646b267a00446fe4b7113a15e67bc80b4e/CroppedImages
  credit: Ten of the hundred PolyU crops of Xu et al. (2018); non-commercial research and education only
  shape: [512, 512, 3]
  images:
    Canon5D2_5_160_3200_chair_11:
      clean: [Canon5D2_5_160_3200_chair_11_mean.JPG, 72a8093e4d22fa1d96da29545e29be4bac8069983b5d68faea7f26aef662005e]
      noisy: [Canon5D2_5_160_3200_chair_11_real.JPG, 73ac047869af3f76f6496583fe0461eb28868e4ace98fd063dea8604e4727a70]
    Canon5D2_5_160_6400_circuit_8:
      clean: [Canon5D2_5_160_6400_circuit_8_mean.JPG, 1508adc78acf728a4ff18e0d81e0accc0b784849b28797a3491a0562cb02d600]
      noisy: [Canon5D2_5_160_6400_circuit_8_real.JPG, cfc6d04d2ccb9230086fa6bbc721f89a4f4bb38a5796bbbdfb135f65735513ae]
    Canon5D2_5_160_6400_reciever_8:
      clean: [Canon5D2_5_160_6400_reciever_8_mean.JPG, c2a6a969c43958bbee457323ad01a0eeb1f917521fd1759dcb7e4a7f74d6b66f]
      noisy: [Canon5D2_5_160_6400_reciever_8_real.JPG, a2088d2231423f61d62a2fc688a95b20e9ef2665ee858a87c8d290aa4fd18449]
    Canon600D_3-5_125_1600_waterhouse_11:
      clean: [Canon600D_3-5_125_1600_waterhouse_11_mean.JPG, 3d14fc8d0ffaa411ef2c26bc038e78d7870154871283acbaac1382244cda46af]
      noisy: [Canon600D_3-5_125_1600_waterhouse_11_real.JPG, d68e23285adc941e2e8004b468cd1565911e4c3d32fbd1bb0abf7a1511f38ebd]
    Canon80D_8_8_12800_printer_11:
      clean: [Canon80D_8_8_12800_printer_11_mean.JPG, 7dbe409e39ee3c57994c61698e04e3cfd8f9fee5e429cfd8ddb54693c400ad14]
      noisy: [Canon80D_8_8_12800_printer_11_real.JPG, f57dada6e8bcbae279461bae009d5bbfefdfb524eedb05223e5eefaf975f6a97]
    Canon80D_8_8_6400_comproom_12:
      clean: [Canon80D_8_8_6400_comproom_12_mean.JPG, f10f1401ee3b09b641a94cb7006eb7c5c25fc761b26d34414c9752bf72aa8f4a]
      noisy: [Canon80D_8_8_6400_comproom_12_real.JPG, 5bf8b2fb5a600e3034cfa3d832d96f6bf9a7e8fe4872231bb735fe7ab297ec23]
    NikonD800_4-5_160_1800_classroom_15:
      clean: [NikonD800_4-5_160_1800_classroom_15_mean.JPG, 94dead79d3f17f2b21ea2220b6d74f896b71367cd9f5c9799a6b89dfb49cfc4a]
      noisy: [NikonD800_4-5_160_1800_classroom_15_real.JPG, 14c5691f6724d84b67114bb78e6a131a8bcb2e8206238fe97837bf7d88ed0bd1]
    NikonD800_5_100_4000_flower_15:
      clean: [NikonD800_5_100_4000_flower_15_mean.JPG, fa4d7427b55e4d4022412cb1b26ce2a4414cf1217964f23d7ee13034c5e4b363]
      noisy: [NikonD800_5_100_4000_flower_15_real.JPG, 929a3d7ad46a091c01f793b4f16d8779f39669557a7bf78512caed0357e4c70b]
    NikonD800_6-3_125_5000_plant_3:
      clean: [NikonD800_6-3_125_5000_plant_3_mean.JPG, 4148f373de8ff51654b436d2d63215a81107195b0dee9fc6b5276371eec00e15]
      noisy: [NikonD800_6-3_125_5000_plant_3_real.JPG, 9f16fb382778878525c2099b8c7505111f1714d27c219e9376f305c8799505f1]
    Sony_3-5_200_1600_classroom_14:
      clean: [Sony_3-5_200_1600_classroom_14_mean.JPG, 039bc19b4c736240beeb68f1adeda76cd6dc74cbc3a3e3540312d02377d7a1f5]
      noisy: [Sony_3-5_200_1600_classroom_14_real.JPG, f9403011e27bf4082031692f4f632051f8eca86ba859d979425a29cf826de675]
fmd12:
  folder: fmd
  url: https://raw.githubusercontent.com/Danielement321/FM2S/afc05d8d80255817b17ad159d83ae850ba431a93/data/FMD_testset
  credit: Twelve frames of FMD, Zhang et al. (CVPR 2019); the terms of the data are not stated at this address
  shape: [512, 512]
  images:
    Confocal_BPAE_B:
      clean: [Confocal_BPAE_B_gt.png, 7bec38c666a6d7ac80c9342590b5e4d370fdf8378b5f59a7a0cc0f8f6d60c3f0, gt/Confocal_BPAE_B_1.png]
      noisy: [Confocal_BPAE_B_1.png, 68cd35039dfab97146b396658bed32c1f886c46f8a6f20c18c8d2b36babdadc8, raw/Confocal_BPAE_B_1.png]
    Confocal_BPAE_G:
      clean: [Confocal_BPAE_G_gt.png, 5ba229648d6e7de28ca8b50f8a3b6d51c81f47b7ad2a64e98d31bc049e21aad1, gt/Confocal_BPAE_G_1.png]
      noisy: [Confocal_BPAE_G_1.png, 253ad412cb15eac480704da8094f10ef79b75ce1f1e34b083e7c543dc3b460c1, raw/Confocal_BPAE_G_1.png]
    Confocal_BPAE_R:
      clean: [Confocal_BPAE_R_gt.png, 96c1ff54e3c2270d6859ba6f3d7e8739e00de31129f7d716dd4d7fa5d23c1995, gt/Confocal_BPAE_R_1.png]
      noisy: [Confocal_BPAE_R_1.png, 5b27b7ef073e29dc4896e01fb72af03cf6e0121ca1a10e7d1e154ac0cfd24756, raw/Confocal_BPAE_R_1.png]
    Confocal_FISH:
      clean: [Confocal_FISH_gt.png, 7e34dac9264c3ebc0d9866d9681ccd1738465b9cf0535fab427f57b07cc29b10, gt/Confocal_FISH_1.png]
      noisy: [Confocal_FISH_1.png, 1d091598b84c6fb6ac30ab34e25ec55b3babb5b2e401ec8d65b0a64eee27bc4b, raw/Confocal_FISH_1.png]
    Confocal_MICE:
      clean: [Confocal_MICE_gt.png, 166afe8690dc85ff2c7a6423c09281d4212145abe7637ab771dd9fb3166e03c4, gt/Confocal_MICE_1.png]
      noisy: [Confocal_MICE_1.png, 5577d24a3ab5148b637b680b7ff78bd6b5c22ee9e94820fd1de8b9b9e3d72d19, raw/Confocal_MICE_1.png]
    TwoPhoton_BPAE_B:
      clean: [TwoPhoton_BPAE_B_gt.png, 8d7f78c81f0489acb97994d0037e75a2ffb4e774c59989242bae478fa22eda8f, gt/TwoPhoton_BPAE_B_1.png]
      noisy: [TwoPhoton_BPAE_B_1.png, e755e4e907e1baaaac6dceb9f61c9222b1463eae7abf96ee7a1dc3cf363ebd30, raw/TwoPhoton_BPAE_B_1.png]
    TwoPhoton_BPAE_G:
      clean: [TwoPhoton_BPAE_G_gt.png, a177f1a67b65d02300d61e3bc24196a4d5f2e14493eda21abc119cf942bd00b7, gt/TwoPhoton_BPAE_G_1.png]
      noisy: [TwoPhoton_BPAE_G_1.png, d13838b696ba13e41bc416fd7eec555a35660f0d8bd0b552d5f02ae5962ff6cb, raw/TwoPhoton_BPAE_G_1.png]
    TwoPhoton_BPAE_R:
      clean: [TwoPhoton_BPAE_R_gt.png, cf1aee34907b8ea5de8ee5b91e882634a449ba33ec59590b5e50976c686039cb, gt/TwoPhoton_BPAE_R_1.png]
      noisy: [TwoPhoton_BPAE_R_1.png, 206cb406a3535d514246f0a30ead6d20f3103138ad6e088eed16de0f5a340ff5, raw/TwoPhoton_BPAE_R_1.png]
    TwoPhoton_MICE:
      clean: [TwoPhoton_MICE_gt.png, 7f4e4a8e01454621ddc052a6874ec044dfc5d22b61eb812e630e2569784a3322, gt/TwoPhoton_MICE_1.png]
      noisy: [TwoPhoton_MICE_1.png, 12f5065f597a6ead9494aa919d80aff276a33ff25cec6caaddc2e3e41aee9a7f, raw/TwoPhoton_MICE_1.png]
    WideField_BPAE_B:
      clean: [WideField_BPAE_B_gt.png, bd7d129262ddeec845311d05dda0f994615d6aa9d55bdaca8f461afeb8368657, gt/WideField_BPAE_B_1.png]
      noisy: [WideField_BPAE_B_1.png, b3804fae0d9156a9c4e8bb3af49c3d9239573cd7d7f974394579176ca38ae1a0, raw/WideField_BPAE_B_1.png]
    WideField_BPAE_G:
      clean: [WideField_BPAE_G_gt.png, 4ba984d715ebe6a09b8fc36299dc5364f1f9903f73217e39b054266af18f8d5f, gt/WideField_BPAE_G_1.png]
      noisy: [WideField_BPAE_G_1.png, 4ec15d5dfbf32dc9f670bc48bf2e15fe0fee9cfdd109734fc131231648141f9f, raw/WideField_BPAE_G_1.png]
    WideField_BPAE_R:
      clean: [WideField_BPAE_R_gt.png, bbfd20d8b47a58d7cd8704da5dc7e4e8e6eb9e5a73654808f05425a84700b9c1, gt/WideField_BPAE_R_1.png]
      noisy: [WideField_BPAE_R_1.png, b7def0a54e84a7debb743d7a130a79856f88c2a36226b20d84a12b50a3b10f57, raw/WideField_BPAE_R_1.png]
sidd1:
  folder: sidd
  url: https://raw.githubusercontent.com/zsyOAOA/DANet/ea4d714168150e48c66ef0439ea1966342512b0a/test_data/SIDD
  credit: One block of SIDD, Abdelhamed et al. (CVPR 2018); the terms are not stated at this address
  shape: [256, 256, 3]
  images:
    block:
      clean: [gt.mat, d7c1eff67b079a319621f765059073222dab8fbeb519390b3cd5c7a55e8faf9e]
      noisy: [noisy.mat, 512cfa4764dd9eee9a06ec43ae21e0f655204b772fc222d54f8fbd929f88b2e6]
