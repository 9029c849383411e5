// Which part of the picture is in view.

/** @typedef {{ left: number, top: number, right: number, bottom: number }} Box */
/** @typedef {{ width: number, height: number }} Size */

const LARGEST_SCALE = 64;
/** Room around a fitted picture, in CSS pixels. */
const MARGIN = 16;
/** More room at the top, for the caption and the zoom buttons. */
const HEADROOM = 38;

/** The picture's pixel (x, y) has its corner at `left + x * scale`, `top + y * scale` CSS pixels. */
export class Camera {
  scale = 1;
  left = 0;
  top = 0;
  #picture = { width: 1, height: 1 };
  #view = { width: 1, height: 1 };
  /** Until the user moves it, the picture follows the size of the window. */
  #isFitted = true;
  #onChange;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.#onChange = onChange;
  }

  /** @param {Size} picture */
  lookAt({ width, height }) {
    this.#picture = { width, height };
    this.fit();
  }

  /** @param {Size} view */
  resize({ width, height }) {
    const old = this.#view;
    this.#view = { width, height };
    if (this.#isFitted) {
      this.fit();
    } else {
      this.pan((width - old.width) / 2, (height - old.height) / 2);
    }
  }

  fit() {
    this.scale = this.#fittingScale();
    this.left = (this.#view.width - this.#picture.width * this.scale) / 2;
    this.top = (HEADROOM + this.#view.height - this.#picture.height * this.scale) / 2;
    this.#isFitted = true;
    this.#onChange();
  }

  /**
   * The point (x, y) of the view stays where it is.
   * @param {number} factor
   */
  zoom(factor, x = this.#view.width / 2, y = this.#view.height / 2) {
    const scale = clamp(this.scale * factor, Math.min(1, this.#fittingScale() / 2), LARGEST_SCALE);
    const growth = scale / this.scale - 1;
    this.scale = scale;
    this.pan((this.left - x) * growth, (this.top - y) * growth);
  }

  /**
   * The picture stops before it leaves the view.
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    const { width, height } = this.#picture;
    this.left = clamp(this.left + right, MARGIN - width * this.scale, this.#view.width - MARGIN);
    this.top = clamp(this.top + down, MARGIN - height * this.scale, this.#view.height - MARGIN);
    this.#isFitted = false;
    this.#onChange();
  }

  /**
   * What is in view, in the picture's pixels. It may reach beyond the picture.
   * @returns {Box}
   */
  get box() {
    return {
      left: -this.left / this.scale,
      top: -this.top / this.scale,
      right: (this.#view.width - this.left) / this.scale,
      bottom: (this.#view.height - this.top) / this.scale,
    };
  }

  #fittingScale() {
    const room = (/** @type {number} */ side) => Math.max(1, side - 2 * MARGIN);
    const { width, height } = this.#picture;
    return Math.min(
      room(this.#view.width) / width,
      room(this.#view.height - HEADROOM) / height,
      LARGEST_SCALE,
    );
  }
}

/**
 * @param {number} value
 * @param {number} least
 * @param {number} most
 */
export function clamp(value, least, most) {
  return Math.min(Math.max(value, least), most);
}
