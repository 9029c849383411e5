// Decides on the device which step of Lee's thinning comes next, and on which cells.
//
// A pass is NOMINATE, then RECHECK for as long as a guess changes, then COMMIT. The host cannot know
// how many rounds that takes, so it encodes all three for every step, and two of them get no workgroups.
// A cell is 32 x 4 x 1 voxels, numbered as in src/bitmap/lattice.rs. A slab is a range of cells.

const LANES = 64u;
const DIRECTIONS = 6u;

const NOMINATE = 0u;
const RECHECK = 1u;
const COMMIT = 2u;
const FINISHED = 3u;
const NOT_STARTED = 4u;

// Sets of cells, one bit a cell, for the whole volume.
const OCCUPIED = 0u;
// To be nominated in the next pass.
const AWAKE = 1u;
// Holding candidates in this pass.
const HOLDERS = 2u;
// To be re-checked in the next round.
const DOUBTFUL = 3u;

struct Plan {
    stride_x: u32,
    stride_z: u32,
    // Cells after which z starts again from zero.
    period_z: u32,
    margin: u32,
    set_words: u32,
    pass_limit: u32,
    has_anchors: u32,
    // The slab. Its planes hold a margin more at each end.
    first_cell: u32,
    cells: u32,
}

struct State {
    phase: u32,
    passes_done: u32,
    // The changed flag: how many passes there were up to and including the last that deleted.
    last_change: u32,
    cells_evaluated: atomic<u32>,
    // Whether the last step changed a guess, or in COMMIT the volume.
    changed: atomic<u32>,
}

struct List {
    length: atomic<u32>,
    cells: array<u32>,
}

// Not a uniform: lavapipe would compile the shader anew, with its values inlined, at every dispatch.
@group(0) @binding(0) var<storage, read> plan: Plan;
@group(0) @binding(1) var<storage, read_write> state: State;
@group(0) @binding(2) var<storage, read_write> sets: array<atomic<u32>>;
@group(0) @binding(3) var<storage, read_write> list: List;
// Indirect arguments for each of the three phases.
@group(0) @binding(4) var<storage, read_write> workgroups: array<atomic<u32>, 9>;

// One invocation for the whole volume.
@compute @workgroup_size(1)
fn advance() {
    let changed = atomicExchange(&state.changed, 0u) == 1u;
    switch state.phase {
        case NOMINATE, RECHECK: {
            state.phase = select(COMMIT, RECHECK, changed);
        }
        case COMMIT: {
            state.passes_done += 1u;
            state.last_change = select(state.last_change, state.passes_done, changed);
            let end = min(plan.pass_limit, state.last_change + DIRECTIONS);
            state.phase = select(FINISHED, NOMINATE, state.passes_done < end);
        }
        case NOT_STARTED: {
            state.phase = NOMINATE;
        }
        default: {}
    }
}

// One invocation for each slab.
@compute @workgroup_size(1)
fn clear_list() {
    atomicStore(&list.length, 0u);
    for (var index = 0u; index < 9u; index++) {
        atomicStore(&workgroups[index], u32(index % 3u != 0u));
    }
}

// One invocation for every 32 cells of a slab.
@compute @workgroup_size(LANES)
fn fill_list(@builtin(global_invocation_id) id: vec3<u32>) {
    let phase = state.phase;
    if id.x * 32u >= plan.cells || phase == FINISHED {
        return;
    }
    let word = plan.first_cell / 32u + id.x;
    let due = select(select(HOLDERS, DOUBTFUL, phase == RECHECK), AWAKE, phase == NOMINATE);
    let taken = due * plan.set_words + word;
    var cells = atomicLoad(&sets[taken]);
    if cells == 0u {
        return;
    }
    atomicStore(&sets[taken], 0u);
    cells &= atomicLoad(&sets[select(OCCUPIED, HOLDERS, phase == RECHECK) * plan.set_words + word]);
    if cells == 0u {
        return;
    }
    var at = atomicAdd(&list.length, countOneBits(cells));
    atomicAdd(&state.cells_evaluated, select(countOneBits(cells), 0u, phase == COMMIT));
    for (; cells != 0u; cells &= cells - 1u) {
        list.cells[at] = word * 32u + countTrailingZeros(cells);
        at++;
    }
    atomicMax(&workgroups[3u * phase], (at + LANES - 1u) / LANES);
}

fn insert(cell_set: u32, cell: u32) {
    atomicOr(&sets[cell_set * plan.set_words + cell / 32u], 1u << (cell % 32u));
}

// Inserts the cells that can see the `changed` voxels of `cell`. With `forward`, not those in the slice before.
fn wake(cell_set: u32, cell: u32, changed: Word, forward: bool) {
    for (var column = 0u; column < 3u; column++) {
        let seen = changed & Word(select(select(1u << 31u, ALL, column == 1u), 1u, column == 0u));
        if folded(seen) == 0u {
            continue;
        }
        let three_cells = u32(seen.x != 0u) | 2u | (u32(seen.w != 0u) << 2u);
        for (var slice = u32(forward); slice < 3u; slice++) {
            let first = cell + (column - 1u) * plan.stride_x + (slice - 1u) * plan.stride_z - 1u;
            let word = cell_set * plan.set_words + first / 32u;
            atomicOr(&sets[word], three_cells << (first % 32u));
            if first % 32u > 29u {
                atomicOr(&sets[word + 1u], three_cells >> (32u - first % 32u));
            }
        }
    }
}
