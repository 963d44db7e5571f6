"""All that a model is made from, in a form that pickles."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _sources
from ._keywords import DECLARED, SETS, as_texts, has_unit, in_base_units
from ._messages import note, warn
from ._sources import Floats

OwnSpectrum: TypeAlias = "Callable[[Floats], ArrayLike] | tuple[ArrayLike, ArrayLike] | _sources.TableLike"

#: The name under which `spectrum_file` finds a spectrum that is no file.
_SPECTRUM = "the spectrum"
_TWO_SPECTRA = "give either a spectrum or spectrum_file, but not both"
_PATHS = frozenset(name for name, keyword in DECLARED.items() if keyword["kind"] == "path")


class Request(NamedTuple):
    """Keywords as text, the content of the files that they name, and any spectrum of the user's."""

    keywords: dict[str, list[str]]
    files: dict[str, bytes]
    #: The numbers of a function that was sampled, or the two columns of a table.
    spectrum: tuple[Floats, ...]

    @classmethod
    def of(cls, spectrum: OwnSpectrum | None, keywords: Mapping[str, Any], *, keep_files: bool = True) -> Request:
        if isinstance(spectrum, (list, tuple)) and len(spectrum) == 2 and any(map(has_unit, spectrum)):
            units = [in_base_units(column)[1] for column in spectrum if has_unit(column)]
            is_kappa = any("m" in unit for unit in units)
            table: Any = dict(zip(["kappa" if is_kappa else "mu", "density"], spectrum, strict=True))
            spectrum = table
        if _sources.is_table(spectrum):
            # Its columns say which units it has, as those of a file do.
            if keywords.get("spectrum_file") is not None:
                raise ValueError(_TWO_SPECTRA)
            spectrum, keywords = None, {**keywords, "spectrum_file": spectrum}
        numbers = () if spectrum is None else _sample(spectrum) if callable(spectrum) else _tabulate(spectrum)
        request = cls({}, {}, numbers).changed(keywords, keep_files=keep_files)
        if keep_files and not request.files:
            for name in SETS["text"].keys() & request.keywords.keys():
                warn(f"{name} is not used: no file is read")
        return request

    def changed(self, keywords: Mapping[str, Any], *, keep_files: bool = True) -> Request:
        """The same with other `keywords`. `None` takes one out."""
        texts, files = dict(self.keywords), dict(self.files)
        for name, value in keywords.items():
            if name in _PATHS and (content := _content(name, value)) is not None:
                texts[name], files[f"the given {name}"] = [f"the given {name}"], content
            elif parts := as_texts(name, value):
                texts[name] = parts
                if name in _PATHS:
                    files = {path: content for path, content in files.items() if path not in parts}
                    files |= {path: _read(path) for path in parts if path and keep_files}
            else:
                texts.pop(name, None)
        if self.spectrum and "spectrum_file" in texts:
            raise ValueError(_TWO_SPECTRA)
        return Request(texts, files, self.spectrum)

    def native(self) -> _native.Request:
        pairs = [(name, part) for name, parts in self.keywords.items() for part in parts]
        if not self.spectrum:
            return _native.Request(pairs, self.files, {})
        build = _native.Spectrum.sampled if len(self.spectrum) == 1 else _native.Spectrum.tabulated
        return _native.Request([*pairs, ("spectrum_file", _SPECTRUM)], self.files, {_SPECTRUM: build(*self.spectrum)})

    def describe(self) -> str:
        """The arguments that would make it."""

        def show(parts: list[str]) -> str:
            shown = [part if _is_number(part) else repr(part) for part in parts]
            return shown[0] if len(shown) == 1 else f"[{', '.join(shown)}]"

        own = [["<a function>", "<two arrays>"][len(self.spectrum) - 1]] if self.spectrum else []
        return ", ".join(own + [f"{name}={show(parts)}" for name, parts in self.keywords.items()])


def plain(keywords: Mapping[str, Any], spectrum: OwnSpectrum | None = None) -> _native.Request:
    """The request of a call that keeps nothing."""
    return Request.of(spectrum, keywords, keep_files=False).native()


def _read(path: str) -> bytes:
    with open(path, "rb") as file:
        return _sources.read_whole(path, file)


def _is_number(text: str) -> bool:
    try:
        return bool(np.isfinite(float(text)))
    except ValueError:
        return False


def _sample(function: Callable[[Floats], ArrayLike]) -> tuple[Floats]:
    def densities(mu: Floats) -> Floats:
        # It is asked over 62 decades, where a term may well overflow. The library checks what comes of that.
        with np.errstate(all="ignore"):
            values = function(mu)
            if has_unit(values):
                values = in_base_units(values)[0]
        return _sources.floats("the spectrum's values", values).ravel()

    return (_native.Spectrum.sample(densities),)


def _tabulate(spectrum: Any) -> tuple[Floats, Floats]:
    try:
        mu, density = spectrum
    except (TypeError, ValueError):
        raise ValueError("spectrum must be a function of an array, or two arrays: mu and density") from None
    mu, density = _sources.floats("mu", mu).flatten(), _sources.floats("density", density).flatten()
    low, high = _native.Spectrum.tabulated(mu, density).tails()
    note(f"the spectrum is carried on past its ends, as power laws of index {low:.3f} and {high:.3f}")
    return mu, density


def _content(name: str, value: Any) -> bytes | None:
    """The file that an open file or a table stands for, if a keyword has one in place of a path."""
    if _sources.is_file(value) and not _sources.is_path(value):
        return _sources.read_whole(name, value)
    if not _sources.is_table(value):
        return None
    columns, text = _sources.columns_of(name, value), io.StringIO()
    texts = ([_sources.cell_text(cell) for cell in column.ravel()] for column in columns.values())
    # Quoted, so that no label is taken for a comment.
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([columns, *zip(*texts, strict=True)])
    return text.getvalue().encode()
