"""How many threads a call uses."""

from . import _native


def set_threads(count: int | None) -> None:
    """Let each later call in this process use so many threads, from 1 to 1024.

    With ``None``, the default, a call uses all cores, or as many as ``RAYON_NUM_THREADS`` says. Give 1
    where your own threads or processes already fill the machine. No result depends on the count.

    >>> import phasescreen as ps
    >>> ps.set_threads(None)
    """
    _native.set_threads(count)
