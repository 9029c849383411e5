"use strict";

/** A colour as the 32-bit pixel of an ImageData. */
const colour = (red, green, blue) => new Uint32Array(Uint8Array.of(red, green, blue, 255).buffer)[0];
const OUTSIDE = colour(238, 240, 243);
const GROUND = colour(255, 255, 255);
const OBJECT = colour(200, 208, 218);
const GRID = colour(226, 230, 235);
const OWN = colour(216, 27, 60);
const OTHER = colour(10, 120, 230);
const BOTH = colour(74, 82, 92);
/** Zooms, in CSS pixels for each pixel of the input. */
const GRID_ZOOM = 8;
const PIXEL_ZOOM = 12;
const MOST_ZOOM = 64;

/** One bit a pixel, in rows of whole 64-bit words. */
class Bits {
  constructor(width, height, bytes) {
    this.width = width;
    this.height = height;
    this.stride = Math.ceil(width / 64) * 8;
    this.bytes = bytes ?? new Uint8Array(this.stride * height);
  }

  static async decode(width, height, base64) {
    const text = atob(base64);
    const deflated = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
    const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Bits(width, height, new Uint8Array(await new Response(stream).arrayBuffer()));
  }

  /** Halved `times` over. A pixel is set if any that it covers is, so no line breaks. */
  halved(times) {
    if (times === 0) return this;
    if (!this.half) {
      const half = (this.half = new Bits(Math.ceil(this.width / 2), Math.ceil(this.height / 2)));
      for (let y = 0; y < this.height; y++) {
        for (let column = 0; column < this.stride; column++) {
          const byte = this.bytes[y * this.stride + column];
          if (!byte) continue;
          const pairs = byte | (byte >> 1);
          const nibble = (pairs & 1) | ((pairs >> 1) & 2) | ((pairs >> 2) & 4) | ((pairs >> 3) & 8);
          half.bytes[(y >> 1) * half.stride + (column >> 1)] |= nibble << (4 * (column & 1));
        }
      }
    }
    return this.half.halved(times - 1);
  }

  /** The pixels that are set here and not in `other`. */
  without(other) {
    return new Bits(this.width, this.height, this.bytes.map((byte, index) => byte & ~other.bytes[index]));
  }

  /** Colours the screen pixels that show a set bit. `columns` and `rows` hold -1 outside the input. */
  paint(screen, columns, rows, level, ink) {
    const { bytes, stride } = this.halved(level);
    for (let row = 0; row < rows.length; row++) {
      if (rows[row] < 0) continue;
      const start = (rows[row] >> level) * stride;
      for (let column = 0, at = row * columns.length; column < columns.length; column++, at++) {
        const x = columns[column] >> level;
        if (x >= 0 && (bytes[start + (x >> 3)] >> (x & 7)) & 1) screen[at] = ink;
      }
    }
  }
}

/** The linked panels of one input. */
class Viewer {
  constructor(root) {
    this.root = root;
    this.views = JSON.parse(root.querySelector("script").textContent);
    this.canvases = [...root.querySelectorAll("canvas")];
    this.visible = new Set();
    this.show(0);

    const on = (name, event, action) => this.control(name)?.addEventListener(event, (it) => action(it.target));
    on("in", "click", () => this.zoomBy(2));
    on("out", "click", () => this.zoomBy(0.5));
    on("fit", "click", () => this.fit());
    on("pixels", "click", () => this.zoomToPixels());
    on("view", "change", (select) => this.show(select.selectedIndex));
    on("size", "change", (select) => root.style.setProperty("--size", `${select.value}px`));
    on("reference", "change", (select) => {
      root.querySelector(".legend").hidden = select.selectedIndex === 0;
      this.differences = [];
      this.redraw();
    });

    const watcher = new IntersectionObserver((entries) => {
      for (const { target, isIntersecting } of entries) this.visible[isIntersecting ? "add" : "delete"](target);
      this.redraw();
    }, { rootMargin: "300px" });
    for (const canvas of this.canvases) {
      watcher.observe(canvas);
      this.listen(canvas);
    }
    new ResizeObserver(() => this.redraw()).observe(this.canvases[0]);
  }

  control(name) {
    return this.root.querySelector(`[name=${name}]`);
  }

  listen(canvas) {
    const offset = (event) => [event.offsetX - canvas.clientWidth / 2, event.offsetY - canvas.clientHeight / 2];
    let last;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      last = event;
    };
    canvas.onpointermove = (event) => {
      if (canvas.hasPointerCapture(event.pointerId) && event.pointerId === last.pointerId) {
        this.pan(last.clientX - event.clientX, last.clientY - event.clientY);
        last = event;
      }
      this.pointer = offset(event);
      this.describe();
    };
    canvas.onpointerleave = () => {
      this.pointer = null;
      this.describe();
    };
    canvas.ondblclick = (event) => this.zoomBy(event.shiftKey ? 1 / 3 : 3, offset(event));
    // Panels fill the page, so the wheel must still scroll it until one is chosen, or when it can zoom out no more.
    canvas.addEventListener("wheel", (event) => {
      const scrolls = document.activeElement !== canvas || (event.deltaY > 0 && this.chosenZoom === 0);
      if (scrolls && !event.ctrlKey) return;
      event.preventDefault();
      this.zoomBy(2 ** (-event.deltaY / (event.deltaMode ? 6 : 200)), offset(event));
    }, { passive: false });
    const keys = {
      "+": () => this.zoomBy(2),
      "=": () => this.zoomBy(2),
      "-": () => this.zoomBy(0.5),
      0: () => this.fit(),
      ArrowLeft: () => this.pan(-40, 0),
      ArrowRight: () => this.pan(40, 0),
      ArrowUp: () => this.pan(0, -40),
      ArrowDown: () => this.pan(0, 40),
      Escape: () => canvas.blur(),
    };
    canvas.onkeydown = (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    };
  }

  show(index) {
    this.view = this.views[index];
    this.differences = [];
    const aspect = this.view.width / this.view.height || 1;
    this.root.style.setProperty("--aspect", Math.min(Math.max(aspect, 0.75), 2));
    this.fit();
  }

  get fittingZoom() {
    const { clientWidth, clientHeight } = this.canvases[0];
    return Math.min(clientWidth / this.view.width, clientHeight / this.view.height, MOST_ZOOM);
  }

  get zoom() {
    return Math.max(this.chosenZoom, this.fittingZoom);
  }

  fit() {
    this.chosenZoom = 0;
    this.centre = [this.view.width / 2, this.view.height / 2];
    this.redraw();
  }

  /** Keeps in place the point that is `offset` from the panel's middle. */
  zoomBy(factor, offset = [0, 0]) {
    const before = this.zoom;
    if (before * factor <= this.fittingZoom) return this.fit();
    this.chosenZoom = Math.min(before * factor, MOST_ZOOM);
    this.pan(...offset.map((distance) => distance * (this.zoom / before - 1)));
  }

  /** Goes to the skeleton pixel nearest the middle, since the middle itself is often blank. */
  zoomToPixels() {
    const skeleton = this.view.bits?.[1];
    const [middleX, middleY] = this.centre;
    let nearest = Infinity;
    skeleton?.bytes.forEach((byte, index) => {
      if (!byte) return;
      const x = (index % skeleton.stride) * 8 + 31.5 - Math.clz32(byte);
      const y = Math.floor(index / skeleton.stride) + 0.5;
      const distance = Math.hypot(x - middleX, y - middleY);
      if (distance < nearest) [nearest, this.centre] = [distance, [x, y]];
    });
    this.zoomBy(PIXEL_ZOOM / this.zoom);
  }

  pan(...distances) {
    const size = [this.view.width, this.view.height];
    this.centre = this.centre.map((at, axis) => Math.min(Math.max(at + distances[axis] / this.zoom, 0), size[axis]));
    this.redraw();
  }

  describe() {
    const { axes, width, height } = this.view;
    const [x, y] = this.pointer?.map((distance, axis) => Math.floor(this.centre[axis] + distance / this.zoom)) ?? [];
    const place = x >= 0 && y >= 0 && x < width && y < height ? `${axes[0]} ${x}, ${axes[1]} ${y} · ` : "";
    this.root.querySelector("output").value = `${place}${Math.round(this.zoom * 100)}%`;
  }

  redraw() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.describe();
      if (this.visible.size === 0) return;
      const view = this.view;
      view.decoding ??= Promise.all(view.layers.map((it) => Bits.decode(view.width, view.height, it))).then((bits) => {
        view.bits = bits;
        this.redraw();
      });
      if (view.bits) this.draw();
    });
  }

  draw() {
    const { clientWidth, clientHeight } = this.canvases[0];
    const [width, height] = [clientWidth, clientHeight].map((side) => Math.max(1, Math.round(side * devicePixelRatio)));
    const scale = this.zoom * devicePixelRatio;
    const shown = (length, centre, limit) => Int32Array.from({ length }, (_, index) => {
      const at = Math.floor(centre + (index + 0.5 - length / 2) / scale);
      return at >= 0 && at < limit ? at : -1;
    });
    const columns = shown(width, this.centre[0], this.view.width);
    const rows = shown(height, this.centre[1], this.view.height);
    const level = Math.max(0, Math.ceil(-Math.log2(scale)));

    const backdrop = new Uint32Array(width * height).fill(OUTSIDE);
    const [left, right] = [columns.findIndex((x) => x >= 0), columns.findLastIndex((x) => x >= 0) + 1];
    rows.forEach((y, row) => y >= 0 && left >= 0 && backdrop.fill(GROUND, row * width + left, row * width + right));
    this.view.bits[0].paint(backdrop, columns, rows, 0, OBJECT);

    const image = new ImageData(width, height);
    const screen = new Uint32Array(image.data.buffer);
    this.canvases.forEach((canvas, index) => {
      if (!this.visible.has(canvas)) return;
      screen.set(backdrop);
      for (const [bits, ink] of this.inks(index + 1)) bits.paint(screen, columns, rows, level, ink);
      if (this.zoom >= GRID_ZOOM) drawGrid(screen, columns, rows);
      if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
      canvas.getContext("2d").putImageData(image, 0, 0);
    });
  }

  /** What to paint for one skeleton, in order. */
  inks(layer) {
    const own = this.view.bits[layer];
    const reference = this.control("reference").selectedIndex;
    if (reference === 0) return [[own, OWN]];
    const other = this.view.bits[reference];
    return (this.differences[layer] ??= [[own, BOTH], [other.without(own), OTHER], [own.without(other), OWN]]);
  }
}

function drawGrid(screen, columns, rows) {
  for (let row = 1; row < rows.length; row++) {
    if (rows[row] < 0) continue;
    const isEdge = rows[row] !== rows[row - 1];
    for (let column = 0; column < columns.length; column++) {
      const x = columns[column];
      if (x >= 0 && (isEdge || x !== (columns[column - 1] ?? x))) screen[row * columns.length + column] = GRID;
    }
  }
}

for (const root of document.querySelectorAll(".viewer")) new Viewer(root);
