# SPDX-License-Identifier: BSD-3-Clause
"""``lcv.segment``: check the input, run a solver, describe the result."""

import inspect
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from lcv.core.calibration import from_spacing
from lcv.core.diagnostics import EnergyWatch, diagnose
from lcv.core.energy import Terms
from lcv.core.input_image import InputImage, channels_last, per_pixel, prepare
from lcv.core.loop import iterate
from lcv.core.messages import option
from lcv.core.ordering import ordered_phases
from lcv.core.parameters import Parameters, bad_value
from lcv.core.threads import callers_threads, one_blas_thread
from lcv.errors import InputError, SegmentationWarning
from lcv.methods import (
    METHODS,
    OPTIONS,
    check_support,
    check_taken,
    find_method,
    resolve_parameters,
    use_general,
)
from lcv.result import Segmentation

Callback = Callable[[int, np.ndarray], Any]


def segment(
    image: ArrayLike,
    phases: int = 2,
    *,
    method: str = "paper",
    lam: float | None = None,
    beta: float | None = None,
    dt: float | None = None,
    sigma: float | None = None,
    objects: str | None = None,
    kind: str | None = None,
    sensitivity: float | None = None,
    strokes: ArrayLike | None = None,
    guide: Any = None,
    marked_only: bool | None = False,
    color_space: str = "lab",
    channel_axis: int | Literal["auto"] | None = "auto",
    rescale: str = "minmax",
    mask: ArrayLike | None = None,
    init: ArrayLike | None = None,
    spacing: Sequence[float] | str | None = None,
    max_iter: int = 200,
    tol: float | None = None,
    track_energy: bool = False,
    callback: Callback | None = None,
) -> Segmentation:
    """Split an unevenly lit image into phases.

    Parameters
    ----------
    image : (H, W) or (Z, H, W) array, with or without an axis of channels
        Any real dtype, masked or not; or a Pillow image. It is never changed.
        An array from :func:`read_image` brings its file's channels and
        spacing along.
    phases : int
        2, 4, 8 or 16 for "paper"; 2 for "fd"; 2 to 16 for the others.
        "guided" counts them in its strokes and guide.
    method : {"paper", "fd", "descent", "auto", "guided"}
        The article's MBO scheme; the finite differences that it compares
        with; the same model with a guarantee of descent; a model with
        smoothly varying levels that sets its own parameters; or one that
        learns from strokes, and takes none of the next four.
    lam : float, default 50
        Weight of the fidelity term. Raise it to follow the intensities more
        closely, lower it for smoother boundaries.
    beta : float, default 500
        Weight of the local term. Raise it to follow local contrast rather
        than brightness. 0 is plain Chan-Vese.
    dt : float, default 20 (0.5 for "fd")
        Time step. Raise it to smooth over more pixels.
    sigma : float, default 5
        Width in pixels of the Gaussian g that defines "local". "auto"
        estimates whichever of these four is left at None.
    objects : {"dark", "bright"}, optional
        For "auto": whether the objects are darker or brighter than their
        ground. Estimated when left out.
    kind : {"text", "lines", "blobs", "regions"}, optional
        For "auto": writing; vessels or cracks; cells or particles; tissues,
        lesions or materials. Estimated when left out.
    sensitivity : float from 0 to 1, default 0.5
        For "auto". Raise it to take in fainter objects.
    strokes : integer array of the spatial shape, optional
        For "guided": -1 is unmarked, 0 the ground, 1 to 15 the classes.
    guide : Guide, optional
        For "guided": the ``guide`` of an earlier result, or one from
        :func:`read_guide`. With ``strokes`` too, it learns more.
    marked_only : bool
        For "guided": keep just the objects that a stroke touches.
    color_space : {"lab", "rgb", "hsv"}
        For three channels. "rgb" takes them as they are.
    channel_axis : "auto", None or int
        "auto" reads a last axis of 3 as RGB and of 4 as RGBA. None means no
        channels. An axis may hold any number of them.
    rescale : {"minmax", "dtype"}
        Stretch each channel to [0, 1]; or divide integers by their type's
        range and take floats as they are. With a guide, "dtype" says that
        the exposure is the guide's.
    mask : bool array of the spatial shape, optional
        True means use. NaN and infinite pixels are left out too. Not for
        "paper" and "fd".
    init : array of the spatial shape, optional
        A mask or label image to start from. Negative means unknown. For
        "paper", bit j of a label is the field u_j.
    spacing : sequence of float, or str; optional
        Pixel size along each spatial axis, or text with a unit, such as
        "2,0.5,0.5um". Only the ratios shape the phases. Not for "paper" and
        "fd".
    max_iter : int
        The most passes to make.
    tol : float, optional
        "paper" stops when ||u_new - u||_2 < tol (default 1e-5), "fd" when
        the RMS change of phi is at most tol (1e-3), and "guided" when at most
        that share of the pixels moves (2e-3).
    track_energy : bool
        Record ``history``.
    callback : callable, optional
        Called as ``callback(n, labels)`` with the start (n = 0) and after
        each pass.

    Returns
    -------
    Segmentation
        Its ``labels`` have the spatial shape, and count from the darkest.
        With "guided" they are the strokes' numbers.

    Raises
    ------
    InputError
        For bad input, or an option that the method cannot honour.

    Warns
    -----
    SegmentationWarning
        When the result is doubtful.

    Examples
    --------
    >>> import numpy as np, lcv
    >>> image = np.zeros((40, 60))
    >>> image[10:30, 12:33] = 1
    >>> result = lcv.segment(image, method="auto")
    >>> result.status, result.areas.tolist()
    ('converged', [1980, 420])
    """
    result = _segment(locals())
    for message in result.warnings:
        warnings.warn(SegmentationWarning(message), stacklevel=2)
    return result


_SIGNATURE = inspect.signature(segment)


def quietly(image: ArrayLike, **options: Any) -> Segmentation:
    """:func:`segment`, with its warnings left in the result."""
    return _segment(arguments(image, **options))


def arguments(image: ArrayLike, **options: Any) -> dict[str, Any]:
    """Every argument of a call of :func:`segment`, defaults included."""
    call = _SIGNATURE.bind(image, **options)
    call.apply_defaults()
    return call.arguments


def checked(call: Mapping[str, Any]) -> tuple[InputImage, Parameters, Any, Any]:
    """The image, parameters, ``init`` and calibration, if the method fits."""
    general = find_method(call["method"]).general
    arrays = call["image"], call["mask"], call["init"]
    if all(x is None or type(x) is np.ndarray for x in arrays):
        image = prepare(call["image"], call["channel_axis"], call["mask"])
        calibration = from_spacing(call["spacing"], len(image.shape))
    else:  # Imported here, so that plain arrays need none of the reader.
        from lcv.reader.arguments import unpack

        image, calibration, call = unpack(call, general)
    options = {name: call[name] for name in OPTIONS}
    if calibration and (general or call["spacing"] is not None):
        options["spacing"] = calibration.spacing
    p = resolve_parameters(**options)
    check_support(image, p, call["mask"] is not None)
    return image, p, call["init"], calibration


def _segment(call: Mapping[str, Any]) -> Segmentation:
    image, p, init, calibration = checked(call)
    callback = call["callback"]
    if callback is not None and not callable(callback):
        raise bad_value("callback", "a function of (n, labels)", callback)
    if p.lam == p.beta == 0 and init is None:
        raise InputError(
            "lambda and beta are both 0, so the image would be ignored",
            "raise one of them",
            code="no-data-term",
        )
    inputs = {k: call[k] for k in ("strokes", "guide") if call[k] is not None}
    for name in inputs:
        check_taken(p.method, name)
    if init is not None and METHODS[p.method].inputs:  # those give its start
        check_taken(p.method, "init")
    start = _start(init, image, p)
    result = _run(image, p, start, inputs, call["track_energy"], callback)
    return replace(result, calibration=calibration)


def _start(
    init: ArrayLike | None, image: InputImage, p: Parameters
) -> np.ndarray | None:
    """The caller's start as int8 labels below ``phases``; -1 is unknown."""
    if init is None:
        return np.zeros(image.shape, np.int8) if image.is_constant else None
    labels = per_pixel(init, "init", image.shape, hidden=-1)
    known = labels >= 0
    if not (METHODS[p.method].general or known.all()):
        raise InputError(
            (option("method", p.method), " takes no negative labels in init"),
            "label every pixel",
            *use_general(),
            code="gaps-not-taken",
        )
    if image.mask is not None:
        known &= image.mask
    values = np.unique(labels[known])
    if not 1 <= len(values) <= p.phases:
        raise InputError(
            f"init has {len(values)} different labels, for {p.phases} phases",
            "give a mask or a label image with at most one value per phase",
            code="too-many-labels",
        )
    if values[-1] >= p.phases or (values % 1).any():  # such as 0 and 255
        labels = np.searchsorted(values, labels)
    return np.where(known, labels.astype(np.int8), np.int8(-1))


@one_blas_thread()
def _run(
    image: InputImage,
    p: Parameters,
    start: np.ndarray | None,
    inputs: Mapping[str, Any],
    track_energy: bool,
    callback: Callback | None,
) -> Segmentation:
    solver = METHODS[p.method].solver(image, p, start, **inputs)
    on_board = start is None and not METHODS[p.method].general
    board = solver.labels() if on_board else None
    history: list[Terms] = []
    watch = EnergyWatch(solver)

    def observe(n: int) -> None:
        watch.note()
        if track_energy:
            history.append(solver.energy())
        if callback is not None:
            labels = ordered_phases(image, solver).labels
            with callers_threads():
                callback(n, labels)

    iterations, status = iterate(solver, observe)
    p = solver.parameters
    phases = ordered_phases(image, solver)
    terms = None
    if history:
        terms = {k: np.array([row[k] for row in history]) for k in history[0]}
    found = diagnose(image, solver, status, phases.areas, board, watch.rise())
    return Segmentation(
        phases.labels,
        phases.areas,
        channels_last(phases.means.T),
        iterations,
        status,
        terms,
        solver.illumination(),
        (*image.notes, *found),
        image,
        p,
        phases.codes if solver.binary else None,
        guide=solver.guide,
        uncertainty=solver.uncertainty(),
    )
