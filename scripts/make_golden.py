"""Has scikit-image and OpenCV thin the files in assets/, into tests/golden/. Run it with .venv/bin/python."""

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
    skeleton = skeletonize(tifffile.imread(ROOT / "assets/vessels.tif") != 0).astype(np.uint8)
    tifffile.imwrite(
        GOLDEN / "vessels.skimage-lee.tif", skeleton, compression="zlib", metadata={"axes": "ZYX"}
    )
    (GOLDEN / "versions.txt").write_text(
        f"scikit-image {version('scikit-image')}\nOpenCV {cv2.__version__}\n"
    )


if __name__ == "__main__":
    main()
