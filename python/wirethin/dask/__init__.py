"""Exact thinning and tracing of chunked Dask arrays. It needs the extra ``wirethin[dask]``."""

try:
    from ._calls import thin, trace
except ModuleNotFoundError as error:
    if (error.name or "").partition(".")[0] != "dask":
        raise
    raise ModuleNotFoundError("wirethin.dask needs Dask; install wirethin[dask]", name="dask") from error

__all__ = ["thin", "trace"]
