// What the shaders of Lee's thinning share: how the volume and the sets of cells are stored.
//
// A cell is 32 x 4 x 1 voxels. Cells are numbered as in src/gpu/lee/lattice.rs, so a cell's neighbours
// lie at fixed distances: 1 along y, `stride_x` and `stride_z`. A slab is a range of cells that fits
// one binding. A plane holds one bit for each voxel of a slab and of a margin on both sides of it.
//
// The buffer `volume` is two planes:
//     present     the volume as it stood before this pass
//     guess       the volume as it is thought to stand after it
// The buffer `notes` is two more, of which an invocation only ever touches its own cell:
//     candidates  the voxels that this pass nominated
//     revision    a new guess, until `schedule` publishes it

// One word for each of a cell's rows, north first. The lowest bit is westmost.
alias Cell = vec4<u32>;

const LANES = 64u;
const DIRECTIONS = 6u;

// The phases. Buffers start as zeros.
const NOT_STARTED = 0u;
const NOMINATE = 1u;
const RECHECK = 2u;
const FINISHED = 3u;

// The sets of cells, at one bit a cell for the whole volume. A word of a set is a group of cells.
const CELLS_IN_GROUP = 32u;
// Cells with any foreground.
const OCCUPIED = 0u;
// Cells to nominate from in the next pass.
const AWAKE = 1u;
// Cells that hold candidates in this pass.
const HOLDERS = 2u;
// Cells that can see a guess which changed in this round.
const STALE = 3u;
// Cells with a revision to publish.
const REVISED = 4u;

struct Plan {
    stride_x: u32,
    stride_z: u32,
    // Cells after which z starts again from zero.
    period_z: u32,
    margin: u32,
    // Words in one set.
    set_words: u32,
    pass_limit: u32,
    // The slab, without its margins. Both are multiples of CELLS_IN_GROUP.
    first_cell: u32,
    cells: u32,
}

// Where a step stands in the run. Every slab works it out for itself, with the same result.
struct Position {
    // Counts from 1.
    step: u32,
    phase: u32,
    // Passes finished, and how many there were up to and including the last that deleted.
    passes: u32,
    last_change: u32,
}

// Not a uniform: lavapipe would compile the shader anew, with its values inlined, at every dispatch.
@group(0) @binding(0) var<storage, read> stored_plan: Plan;
// Each entry point starts by loading it, so that it is read once.
var<private> plan: Plan;

// The index of a cell in a buffer's first plane.
fn in_slab(cell: u32) -> u32 {
    return cell - plan.first_cell + plan.margin;
}

// What to add to that for the second plane.
fn second_plane() -> u32 {
    return plan.cells + 2u * plan.margin;
}

// The index of the word of a set that holds a cell, and the cell's bit in it.
fn set_word(cell_set: u32, cell: u32) -> u32 {
    return cell_set * plan.set_words + cell / CELLS_IN_GROUP;
}

fn set_bit(cell: u32) -> u32 {
    return 1u << (cell % CELLS_IN_GROUP);
}

fn has_any(cell: Cell) -> bool {
    return (cell.x | cell.y | cell.z | cell.w) != 0u;
}
