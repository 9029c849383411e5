// The package's interface. Each function in index.js is checked against its declaration here.

/** Thins the foreground to a skeleton one pixel wide. */
export function thin<F extends FileFormat = never>(
  image: Image,
  options?: ThinOptions<F>,
): Promise<Skeleton<F>>;

/** Fits sub-pixel centre lines, with their true lengths, radii and junctions. */
export function centerlines<F extends FileFormat = never>(
  image: Image,
  options?: CenterlineOptions<F>,
): Promise<Centerlines<F>>;

/** The foreground that `thin` and `centerlines` would work on. */
export function read(image: Image, options?: ReadOptions): Promise<Foreground>;

/** The WebGPU adapter, or null if there is none. */
export function adapter(): Promise<Adapter | null>;

/** Every algorithm. */
export function algorithms(): Promise<Algorithm[]>;

/** An `ImageData`, an array with its shape, or a file in any format that the command reads but Zarr. */
export type Image = Pixels | Blob;

/**
 * One value for each pixel, with x fastest and z slowest.
 * As in `ImageData`, a `Uint8ClampedArray` may instead hold four: red, green, blue and alpha.
 */
export interface Pixels {
  data: NumberArray;
  width: number;
  height: number;
  /** Makes it a volume. */
  depth?: number;
}

export type NumberArray = ArrayBufferView & ArrayLike<number>;

export interface ReadOptions {
  /**
   * Foreground is above this. The default is `"nonzero"` for an array.
   * For `ImageData` and files it is `"auto"`, which goes by the values that they hold.
   */
  threshold?: number | "auto" | "otsu" | "nonzero";
  /** Swaps foreground and background, as for dark ink on white. */
  invert?: boolean;
  /** Takes only this value as foreground. */
  label?: number;
  /** Reads only this channel, counted from 0. */
  channel?: number;
  /** Takes a file's time points or channels for the slices of a volume. */
  stack?: boolean;
  /** Refuses an input with more pixels than this. The default is 2^30. */
  maxPixels?: number;
  /** The size of a pixel along x, y and z, in place of a file's. Lengths and radii are in its unit. */
  spacing?: readonly [number, number] | readonly [number, number, number];
}

export interface ThinOptions<F extends FileFormat = never> extends ReadOptions {
  /** The default is `"guo-hall"` for images, or `"rosenfeld"` under centre lines, and `"lee"` for volumes. */
  algo?: AlgorithmName;
  /**
   * `"auto"`, the default, takes a hardware GPU if there is one, and the CPU if there is none or it fails.
   * `"gpu"` takes any adapter, a software one included. The pixels are the same everywhere.
   */
  backend?: "auto" | "gpu" | "cpu";
  /** Works on each slice of a volume as an image of its own. */
  slices?: boolean;
  /** First fills holes: a number means those of at most so many pixels. The default is `"auto"` under centre lines. */
  fillHoles?: number | "none" | "auto" | "all";
  /** First drops objects of fewer pixels than this. */
  minObject?: number;
  /** Stops after this many iterations. */
  maxIterations?: number;
  /** Removes side branches that are shorter than this. */
  minBranch?: number;
  /** Runs each stroke that the frame cuts all the way to it. The CPU then does the thinning. */
  reachEdge?: boolean;
  /** Also writes the result in these formats, into `files`. */
  files?: readonly F[];
}

export interface CenterlineOptions<F extends FileFormat = never> extends ThinOptions<F> {
  /** Joins ends that face each other across at most this much background. */
  closeGaps?: number;
  /** Runs ends on to the outline. By default they stop at their cap's centre. */
  extendEnds?: boolean;
  /** A pixel, as x, y and z, at which its object's tree starts. */
  root?: readonly [number, number] | readonly [number, number, number];
}

/** The first row holds the skeleton's pixels, and the second its lines. */
// prettier-ignore
export type FileFormat =
  | "png" | "tif" | "npy" | "nii.gz" | "nrrd"
  | "svg" | "csv" | "json" | "swc" | "vtp" | "geojson";

/** 1 on 0. It can be passed on as an image. */
export interface Mask extends Pixels {
  data: Uint8Array<ArrayBuffer>;
  /** The number of ones. */
  count: number;
  /** The size of a pixel along x, y and z. */
  spacing: [number, number, number];
  /** The unit of the spacing, if a file names one. */
  unit: string | null;
  /** Signs that the result may not be what was meant. */
  warnings: string[];
}

export interface Foreground extends Mask {
  /** How it was chosen, as in `above 93 (Otsu)`. */
  rule: string;
  /** The type of the input's values. */
  sample: "u8" | "i8" | "u16" | "i16" | "u32" | "i32" | "u64" | "i64" | "f32" | "f64";
}

export interface Skeleton<F extends FileFormat = never> extends Mask {
  algo: AlgorithmName;
  /** Where the thinning really ran. */
  backend: "gpu" | "cpu";
  /** Those that deleted something. */
  iterations: number;
  /** The thinning alone, from bits to bits. An algorithm's first run on a GPU also compiles its shaders. */
  milliseconds: number;
  files: Record<F, Uint8Array<ArrayBuffer>>;
}

/** The lines, and the skeleton from which they were fitted. */
export interface Centerlines<F extends FileFormat = never> extends Skeleton<F> {
  nodes: Node[];
  branches: Branch[];
  /** The sum of the branches' lengths. */
  length: number;
}

export interface Node {
  kind: "isolated" | "end" | "ring" | "junction";
  /** As x, y and z, in fractional pixel indices: a pixel's centre is at whole numbers. */
  position: [number, number, number];
  /** The number of branch ends here. */
  degree: number;
  radius: number;
  /** The number of the connected part that it belongs to. */
  component: number;
}

export interface Branch {
  /** The index of the node at its first point, which is the one nearer to the root. */
  source: number;
  /** The index of the node at its last point. */
  target: number;
  /** x, y and z of each point in turn, as a node's position has them. */
  points: Float64Array;
  /** The distance from each point to the outline. */
  radii: Float32Array;
  length: number;
  /** The straight distance between its nodes. */
  chord: number;
  /** The length over the chord. A loop has none. */
  tortuosity: number | null;
  meanRadius: number;
  minRadius: number;
  maxRadius: number;
  component: number;
  /** The junctions passed on the shortest way from the root. */
  order: number;
}

export interface Adapter {
  /** As much as the browser tells, which is often only the vendor and the architecture. */
  name: string;
  /** Whether it runs the shaders on the CPU. Its times then say nothing about a GPU. */
  isSoftware: boolean;
}

export interface Algorithm {
  name: AlgorithmName;
  summary: string;
  /** Whether the skeleton always has the input's objects and holes. */
  keepsTopology: boolean;
  /** Whether a plate in a volume becomes a sheet, which has no lines. */
  keepsSheets: boolean;
  thinsVolumes: boolean;
  runsOnGpu: boolean;
}

export type AlgorithmName =
  | "zhang-suen"
  | "guo-hall"
  | "rosenfeld"
  | "rosenfeld-4"
  | "hilditch"
  | "hit-or-miss"
  | "lee"
  | "skimage-zhang"
  | "skimage-lee"
  | "surface"
  | "opencv-zhang-suen"
  | "opencv-guo-hall"
  | "kmm"
  | "k3m"
  | "modified-k3m";
