"""What there is to choose from."""

from dataclasses import dataclass

from . import _native


@dataclass(frozen=True, kw_only=True)
class Algorithm:
    """A thinning algorithm, from `algorithms`."""

    name: str
    """What to give as ``algo``."""
    summary: str
    connectivity: int
    """Of its skeleton in an image: 4 or 8."""
    keeps_topology: bool
    thins_volumes: bool
    runs_on_gpu: bool
    runs_on_dask: bool


@dataclass(frozen=True, kw_only=True)
class Device:
    """A GPU, or a driver that imitates one, from `devices`."""

    name: str
    api: str
    """``"vulkan"``, ``"metal"`` or ``"dx12"``."""
    driver: str
    is_software: bool
    low_limits: str | None = None
    """If its limits are too low for the shaders, which ones. It then cannot thin."""


def algorithms() -> list[Algorithm]:
    """List the algorithms."""
    return [Algorithm(**fields) for fields in _native.algorithms()]


def devices() -> list[Device]:
    """List the GPU adapters, best first. With no driver the list is empty.

    The first is used, unless ``WGPU_ADAPTER_NAME`` holds a part of another's name.
    """
    return [Device(**fields) for fields in _native.devices()]
