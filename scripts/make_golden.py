"""Has scikit-image, OpenCV and ITK thin the files in assets/, into tests/golden/.

The tests do not need ITK, so first add it with `.venv/bin/pip install itk-thickness3d`. Then run this
with .venv/bin/python.
"""

from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import cv2
import numpy as np
import tifffile
from PIL import Image
from skimage.morphology import skeletonize, thin

ROOT = Path(__file__).resolve().parents[1]
GOLDEN = ROOT / "tests/golden"


def main() -> None:
    # By name, so that the type check passes where ITK is not installed.
    itk = import_module("itk")
    for name in ("roots", "shapes"):
        # Pillow stores True as 255, which crashes scikit-image.
        mask = np.array(Image.open(ROOT / f"assets/{name}.png").convert("L")) != 0
        grey = mask.astype(np.uint8) * 255
        results = {
            "skimage-zhang": skeletonize(mask),
            "skimage-lee": skeletonize(mask, method="lee"),
            "guo-hall": thin(mask),
            "zhang-suen": cv2.ximgproc.thinning(np.pad(grey, 1))[1:-1, 1:-1],
            "opencv-zhang-suen": cv2.ximgproc.thinning(grey),
            "opencv-guo-hall": cv2.ximgproc.thinning(grey, thinningType=cv2.ximgproc.THINNING_GUOHALL),
        }
        for algo, skeleton in results.items():
            Image.fromarray(skeleton != 0).save(GOLDEN / f"{name}.{algo}.png", optimize=True)
    vessels = (tifffile.imread(ROOT / "assets/vessels.tif") != 0).astype(np.uint8)
    by_itk = itk.array_from_image(itk.binary_thinning_image_filter3_d(itk.image_from_array(vessels)))
    for peer, voxels in {"skimage-lee": skeletonize(vessels), "itk": by_itk}.items():
        path = GOLDEN / f"vessels.{peer}.tif"
        tifffile.imwrite(path, (voxels != 0).astype(np.uint8), compression="zlib", metadata={"axes": "ZYX"})
    (GOLDEN / "versions.txt").write_text(
        f"scikit-image {version('scikit-image')}\nOpenCV {cv2.__version__}\n"
        f"ITK {version('itk')} with itk-thickness3d {version('itk-thickness3d')}\n"
    )


if __name__ == "__main__":
    main()
