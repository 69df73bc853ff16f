# Written by scripts/update_stub.py; do not edit.

from collections.abc import Callable
from typing import Any, Literal

from numpy.typing import ArrayLike, DTypeLike, NDArray

from algorithms import estimation as estimation
from algorithms import io as io
from algorithms import metrics as metrics
from algorithms import noise as noise
from algorithms import psf as psf
from algorithms._core.axes import ChannelAxis
from algorithms._core.dispatch import denoise as denoise
from algorithms._core.dispatch import detect as detect
from algorithms._core.dispatch import restore as restore
from algorithms._core.registry import DETECTORS as DETECTORS
from algorithms._core.registry import METHODS as METHODS
from algorithms._core.result import ConvergenceWarning as ConvergenceWarning
from algorithms._core.result import Restoration as Restoration
from algorithms._core.result import RestorationWarning as RestorationWarning
from algorithms._core.scaling import DataRange
from algorithms.estimation import NoiseModel

__version__: str
__all__ = [
    "DETECTORS",
    "METHODS",
    "ConvergenceWarning",
    "Restoration",
    "RestorationWarning",
    "denoise",
    "detect",
    "restore",
]

def acwm_filter(
    image: ArrayLike,
    *,
    s: float = 0.1,
    rounds: int = 4,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Replace what the detector `acwmf` flags by the median of its 3×3 window."""

def amf(
    image: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    max_window: int = 19,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Replace impulses by the median of the first window with ``min < median < max``."""

def auto(
    image: ArrayLike,
    *,
    fast: bool = False,
    mask: ArrayLike | None = None,
    strength: float = 1.0,
    noise: NoiseModel | Literal["rician"] | None = None,
    pattern: Literal["rows", "columns", "streaks", "periodic", "rings"] | None = None,
    sensitivity: float = 1.0,
    psf: ArrayLike | None = None,
    border: Literal["unknown", "periodic"] = "unknown",
    spacing: ArrayLike | None = None,
    thorough: bool = False,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Find the kind and level of the noise from the image alone, and remove it."""

def biharmonic(
    image: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    tol: float = 0.0002,
    max_iter: int = 5000,
    spacing: ArrayLike | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Fill impulses with the values of least ``‖Δu‖²``, channel by channel."""

def cai(
    image: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    weight: float = 0.4,
    tol: float = 0.0001,
    max_iter: int = 500,
    psf: ArrayLike | None = None,
    border: Literal["unknown", "periodic"] = "unknown",
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove impulses over Gaussian noise by ``Σ_unflagged |Ku − f| + weight·TV(u)``."""

def chn(
    image: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    beta: float = 5.0,
    alpha: float = 1.3,
    max_window: int = 39,
    tol: float = 0.0005,
    max_iter: int = 100,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove salt and pepper by edge-preserving inpainting of the adaptive median's candidates."""

def curvelet(
    image: ArrayLike,
    *,
    sigma: float | str | None = None,
    rule: Literal["hard", "soft", "block"] = "hard",
    threshold: float | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove Gaussian noise by thresholding a uniform discrete curvelet transform."""

def dwm_filter(
    image: ArrayLike,
    *,
    threshold: float = 2.0,
    rounds: int = 7,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Replace what the detector `dwmf` flags by a median that favours the calmest direction."""

def irm(
    image: ArrayLike,
    *,
    lam: float = 1.0,
    sigma: float | str | None = None,
    inner_steps: int = 40,
    max_iter: int = 500,
    callback: Callable[[NDArray[Any]], object] | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove Gaussian noise by Bregman iteration on ``TV(u) + lam·‖f − u‖²/2``."""

def irm_adaptive(
    image: ArrayLike,
    *,
    lam: float = 1.0,
    sigma: float | str | None = None,
    inner_steps: int = 40,
    max_iter: int = 500,
    callback: Callable[[NDArray[Any]], object] | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Run `irm` with λ re-estimated after every solve (eq. 9), which needs far fewer solves."""

def irn(
    image: ArrayLike,
    *,
    weight: float | ArrayLike = 1.4,
    p: float = 1.0,
    q: float = 1.0,
    iterations: int = 8,
    eps_f: float = 0.01,
    eps_r: float = 0.0001,
    cg_tol: float = 0.0001,
    isotropic: bool = True,
    mask: ArrayLike | None = None,
    psf: ArrayLike | None = None,
    border: Literal["unknown", "periodic"] = "unknown",
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Minimise ``‖Ku − f‖ₚᵖ / p + Σ weight·|∇u|^q / q`` by reweighted least squares."""

def median(
    image: ArrayLike,
    *,
    window: int = 3,
    spacing: ArrayLike | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Replace every sample by the median of its window; borders are mirrored."""

def nl_bayes(
    image: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    sigma: float | str | None = None,
    peak: float | None = None,
    passes: int | None = None,
    strength: float = 1.0,
    noise: NoiseModel | None = None,
    sensitivity: float = 1.0,
    psf: ArrayLike | None = None,
    border: Literal["unknown", "periodic"] = "unknown",
    spacing: ArrayLike | None = None,
    thorough: bool = False,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove impulses and white or correlated noise with groups of similar patches."""

def pg_alpha_m3(
    image: ArrayLike,
    *,
    peak: float = 120.0,
    lambda1: float | None = None,
    lambda2: float = 0.8,
    k: float | None = None,
    blur: float = 1.0,
    gamma: float = 1.0,
    tol: float = 1e-05,
    max_iter: int = 5000,
    as_printed: bool = False,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove Poisson-Gaussian noise: ``Σ α|∇u| + λ₁‖u − f‖²/2 + λ₂·Σ(u − f log u)`` in counts."""

def pg_m1(
    image: ArrayLike,
    *,
    peak: float = 120.0,
    beta: float = 0.8,
    k: float = 10.0,
    blur: float = 1.0,
    gamma: float = 0.3,
    tol: float = 1e-05,
    max_iter: int = 5000,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove Poisson noise by minimising ``Σ α|∇u| + beta·Σ(u − f log u)`` in counts."""

def pg_m2(
    image: ArrayLike,
    *,
    peak: float = 120.0,
    lambda1: float | None = None,
    lambda2: float = 0.8,
    tol: float = 1e-05,
    max_iter: int = 5000,
    as_printed: bool = False,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove Poisson-Gaussian noise: ``TV(u) + λ₁‖u − f‖²/2 + λ₂·Σ(u − f log u)`` in counts."""

def pg_m3(
    image: ArrayLike,
    *,
    peak: float = 120.0,
    lambda1: float | None = None,
    lambda2: float = 0.8,
    gamma: float = 1.0,
    tol: float = 1e-05,
    max_iter: int = 5000,
    as_printed: bool = False,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove Poisson-Gaussian noise by the paper's Algorithm 2; the limit is that of `pg_m2`."""

def richardson_lucy(
    image: ArrayLike,
    *,
    psf: ArrayLike | None = None,
    iterations: int | None = None,
    weight: float = 0.0,
    background: float | None = None,
    mask: ArrayLike | None = None,
    border: Literal["unknown", "periodic"] = "unknown",
    spacing: ArrayLike | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Deconvolve photon counts, with a result that never falls below the background."""

def rod(
    image: ArrayLike,
    *,
    sigma: float | str | None = None,
    mask: ArrayLike | None = None,
    iterations: int = 7,
    as_printed: bool = False,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove impulses over Gaussian noise by one functional with an ℓ1 and an ℓ2 fidelity."""

def sairn(
    image: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    rho: float = 0.65,
    threshold: float = 0.5,
    passes: int = 6,
    iterations: int = 8,
    max_window: int = 19,
    as_printed: bool = False,
    callback: Callable[[NDArray[Any]], object] | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove salt and pepper by ``‖Λ⁻¹(u − f)‖₁ + TV(u)``, adapting Λ to the local residual."""

def sairn_fixed(
    image: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    weight: float = 10.0,
    iterations: int = 20,
    callback: Callable[[NDArray[Any]], object] | None = None,
    psf: ArrayLike | None = None,
    border: Literal["unknown", "periodic"] = "unknown",
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove salt and pepper: minimise ``Σ |u − f| / weight + TV(u)`` over the impulses only."""

def sairn_mixed(
    image: ArrayLike,
    *,
    sigma: float | str | None = None,
    mask: ArrayLike | None = None,
    iterations: int = 20,
    seed: int = 0,
    as_printed: bool = False,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove salt and pepper over Gaussian noise: local ℓ1-TV, ℓ2-TV by local UPRE, ℓ1-TV again."""

def tgv(
    image: ArrayLike,
    *,
    weight: float | ArrayLike = 0.1,
    ratio: float = 2.0,
    tol: float = 0.001,
    max_iter: int = 5000,
    spacing: ArrayLike | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove Gaussian noise by minimising ``½‖u − f‖² + Σ weight·(|∇u − v| + ratio·|εv|)``."""

def tikhonov_upre(
    image: ArrayLike,
    *,
    sigma: float | str | None = None,
    weight: float | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Minimise ``‖u − f‖² + weight·‖∇u‖²``, with the weight of least predictive risk."""

def tv_adaptive(
    image: ArrayLike,
    *,
    sigma: float | str | None = None,
    mask: ArrayLike | None = None,
    seed: int = 0,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove white Gaussian noise by `tv_l2`, with the weight of least risk around each pixel."""

def tv_l1(
    image: ArrayLike,
    *,
    weight: float | ArrayLike = 0.8,
    tol: float = 0.001,
    max_iter: int = 5000,
    isotropic: bool = True,
    mask: ArrayLike | None = None,
    psf: ArrayLike | None = None,
    border: Literal["unknown", "periodic"] = "unknown",
    spacing: ArrayLike | None = None,
    nonnegative: bool = False,
    start: Restoration | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove impulses by minimising ``‖Ku − f‖₁ + Σ weight·|∇u|``."""

def tv_l2(
    image: ArrayLike,
    *,
    weight: float | ArrayLike = 0.1,
    tol: float = 0.0001,
    max_iter: int = 5000,
    isotropic: bool = True,
    mask: ArrayLike | None = None,
    psf: ArrayLike | None = None,
    border: Literal["unknown", "periodic"] = "unknown",
    spacing: ArrayLike | None = None,
    nonnegative: bool = False,
    start: Restoration | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove Gaussian noise by minimising ``½‖Ku − f‖² + Σ weight·|∇u|``."""

def tv_q(
    image: ArrayLike,
    *,
    search: Literal["golden", "grid"] = "grid",
    steps: int = 15,
    max_weight: float | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove noise by `tv_l2`, with the weight that maximises `estimation.q_metric`."""

def tv_sure(
    image: ArrayLike,
    *,
    sigma: float | str | None = None,
    mask: ArrayLike | None = None,
    search: Literal["golden", "grid"] = "golden",
    steps: int = 8,
    max_weight: float | None = None,
    seed: int = 0,
    psf: ArrayLike | None = None,
    border: Literal["unknown", "periodic"] = "unknown",
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove Gaussian noise by `tv_l2`, with the weight of least Stein's unbiased risk."""

def tv_upre(
    image: ArrayLike,
    *,
    sigma: float | str | None = None,
    mask: ArrayLike | None = None,
    search: Literal["golden", "grid"] = "golden",
    steps: int = 10,
    max_weight: float | None = None,
    trace: Literal["hutchinson", "exact"] = "hutchinson",
    probes: int | None = None,
    seed: int = 0,
    as_printed: bool = False,
    psf: ArrayLike | None = None,
    border: Literal["unknown", "periodic"] = "unknown",
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove Gaussian noise by `tv_l2`, with the weight of least predictive risk."""

def ubr(
    image: ArrayLike,
    *,
    lam: float = 1.5,
    g: Literal["mask", "edge"] | float | ArrayLike = 1.0,
    r: float = 20.0,
    mask: ArrayLike | None = None,
    inner_steps: int = 10,
    tol: float = 0.0001,
    max_iter: int = 2000,
    callback: Callable[[NDArray[Any]], object] | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove impulses by minimising ``Σ g·|∇u| + lam·‖u − f‖₁``."""

def ubr_edge(
    image: ArrayLike,
    *,
    lam: float | None = None,
    r: float = 200.0,
    mask: ArrayLike | None = None,
    tol: float = 0.0001,
    max_iter: int = 2000,
    as_printed: bool = False,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove dense salt and pepper in three steps: fill, `ubr` with the mask weight, EDDI."""

def wavelet_wiener(
    image: ArrayLike,
    *,
    sigma: float | str | None = None,
    levels: int = 4,
    window: int = 7,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove Gaussian noise by scaling each sym8 detail coefficient by ``max(0, 1 − σ²/E)``."""

def xiao(
    image: ArrayLike,
    *,
    sigma: float | str | None = None,
    mask: ArrayLike | None = None,
    training_rounds: int = 10,
    iterations: int = 1,
    stride: int = 2,
    seed: int = 0,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
    dtype: DTypeLike | None = None,
) -> NDArray[Any]:
    """Remove impulses over Gaussian noise with a dictionary learnt from the unflagged pixels."""

def acwmf(
    image: ArrayLike,
    *,
    s: float = 0.1,
    rounds: int = 4,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
) -> NDArray[Any]:
    """Flag pixels with ``|m_k − x| > s·MAD + δ_k`` for some k = 0..3."""

def bayes(
    image: ArrayLike,
    *,
    sensitivity: float = 1.0,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
) -> NDArray[Any]:
    """Flag the samples that a defect explains better than the image and its noise do."""

def dwmf(
    image: ArrayLike,
    *,
    threshold: float = 2.0,
    rounds: int = 1,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
) -> NDArray[Any]:
    """Flag pixels that differ from their neighbours along all four lines of a 5×5 window."""

def fidrm(
    image: ArrayLike,
    *,
    votes: int = 5,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
) -> NDArray[Any]:
    """Flag pixels whose gradient is large, unlike those beside it, in most directions."""

def iwf(
    image: ArrayLike,
    *,
    spread: float = 0.1568627450980392,
    threshold: float = 0.1,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
) -> NDArray[Any]:
    """Flag pixels whose weight ``exp(−ROAD² / 2·spread²)`` is below `threshold`."""

def mad(
    image: ArrayLike,
    *,
    window: int = 5,
    deviations: float = 3.0,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
) -> NDArray[Any]:
    """Flag pixels with ``|x − median| > deviations · 1.4826 · MAD`` in their window."""

def psm(
    image: ArrayLike,
    *,
    rounds: int = 3,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
) -> NDArray[Any]:
    """Flag pixels far from their window's median, replace them by it, and repeat."""

def ramf(
    image: ArrayLike,
    *,
    extremes: Literal["global", "local"] = "global",
    max_window: int = 19,
    as_printed: bool = False,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
) -> NDArray[Any]:
    """Flag each channel's least and greatest value or, if asked, extremes of adaptive windows."""

def ramf_dwmf(
    image: ArrayLike,
    *,
    threshold: float | None = None,
    max_window: int = 19,
    as_printed: bool = False,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
) -> NDArray[Any]:
    """Flag the local extremes of `ramf` that also stand out along all four lines of `dwmf`."""
