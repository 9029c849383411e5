// Runs a 2-D rule for several passes on each tile of a list, and lists the tiles for the next step.
//
// A workgroup holds a window of 128 x 128 pixels in registers, a few rows to an invocation, and trades
// rows through workgroup memory. The window is a tile of 96 x 112 and its halo. Three words of a row
// are the tile's. The fourth holds the 16 pixels to the east and the 16 to the west, so the row is a
// ring. Errors creep in from the rim one reach a pass, and stop short of the tile.
//
// The host defines LANES (64 or 16), the rule's REACH, and HAS_ANCHORS.

const ROWS = 128u / LANES;
const_assert ROWS == 2u || ROWS == 8u;
const HALO = 8u;
const TILE_COLUMNS = 3u;
const TILE_ROWS = LANES * ROWS - 2u * HALO;

struct Plan {
    // The tiles whose changes count: first x, first y, end x, end y.
    core: vec4<u32>,
    // Two columns and two rows of pixels that are never deleted.
    frame: vec4<u32>,
    // Of words. A column's words are consecutive, so that a workgroup's loads coalesce.
    columns: u32,
    rows: u32,
    tiles_x: u32,
    tiles_y: u32,
    passes_per_step: u32,
    passes_per_iteration: u32,
    first_phase: u32,
    pass_limit: u32,
    // Steps that make up an iteration, and so how long a change keeps a tile awake.
    linger: u32,
}

struct State {
    // The changed flag: how many passes there were up to and including the last that deleted.
    last_change: atomic<u32>,
    // Tiles listed for the next step.
    queued: atomic<u32>,
    tile_passes: atomic<u32>,
    // Counts from 1.
    step: u32,
}

struct Mark {
    listed_for: atomic<u32>,
    awake_until: atomic<u32>,
}

@group(0) @binding(0) var<uniform> plan: Plan;
@group(0) @binding(1) var<storage, read_write> state: State;
@group(0) @binding(2) var<storage, read_write> workgroups: array<u32, 3>;
@group(0) @binding(3) var<storage, read> variants: array<u32>;
@group(0) @binding(4) var<storage, read> anchors: array<u32>;
@group(0) @binding(5) var<storage, read_write> marks: array<Mark>;
@group(0) @binding(6) var<storage, read> source: array<u32>;
@group(0) @binding(7) var<storage, read_write> destination: array<u32>;
// Two lists, for even and odd steps.
@group(0) @binding(8) var<storage, read_write> lists: array<u32>;

// The outer rows of every invocation, for even and odd passes.
var<workgroup> first_rows: array<Word, 2u * LANES>;
var<workgroup> last_rows: array<Word, 2u * LANES>;
var<workgroup> last_but_one_rows: array<Word, 2u * LANES>;
var<workgroup> passes_to_run: u32;
// The passes of this step up to the last that changed the window, and those of the run for the tile.
var<workgroup> window_changed: atomic<u32>;
var<workgroup> last_change: atomic<u32>;
// Bit 3 * y + x is that tile of the 3 x 3 around this one.
var<workgroup> tiles_to_wake: atomic<u32>;

// An invocation's rows, and which of their pixels may be deleted.
var<private> rows: array<Word, ROWS>;
var<private> free: array<Word, ROWS>;

@compute @workgroup_size(1)
fn advance() {
    state.step += 1u;
    workgroups = array(atomicExchange(&state.queued, 0u), 1u, 1u);
}

@compute @workgroup_size(LANES)
fn thin(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let step = state.step;
    let tile = lists[list_start(step) + group.x];
    let place = vec2(tile / plan.tiles_y, tile % plan.tiles_y);
    let first_pass = (step - 1u) * plan.passes_per_step;
    if lane == 0u {
        // A tile that has fallen asleep is listed once more, to reach the other buffer.
        let passes = min(plan.passes_per_step, plan.pass_limit - first_pass);
        passes_to_run = select(0u, passes, is_awake(tile, step));
        atomicStore(&window_changed, 0u);
        atomicStore(&last_change, 0u);
        atomicStore(&tiles_to_wake, 0u);
    }

    // Above the image `y` wraps around, and so lies outside like the rows below it.
    let column = place.x * TILE_COLUMNS;
    let top = place.y * TILE_ROWS + ROWS * lane - HALO;
    for (var k = 0u; k < ROWS; k++) {
        rows[k] = load_row(column, top + k);
        free[k] = ~kept_row(column, top + k);
    }

    let passes = workgroupUniformLoad(&passes_to_run);
    var own_last_change = 0u;
    var recently_deleted = Word();
    var done = 0u;
    for (; done < passes; done++) {
        let shelf = (done % 2u) * LANES;
        first_rows[shelf + lane] = rows[0];
        last_rows[shelf + lane] = rows[ROWS - 1u];
        if REACH == 2u {
            last_but_one_rows[shelf + lane] = rows[ROWS - 2u];
        }
        // This load is the pass's barrier too. After an idle iteration the rest would be idle as well.
        if workgroupUniformLoad(&window_changed) + plan.passes_per_iteration <= done {
            break;
        }
        let lane_above = shelf + (lane + LANES - 1u) % LANES;
        let below = first_rows[shelf + (lane + 1u) % LANES];
        var window = Window(Word(), Word(), last_rows[lane_above], rows[0]);
        if REACH == 2u {
            window.above = last_but_one_rows[lane_above];
        }

        // Not a loop, which drivers leave rolled, with the rows in slow indexed memory.
        let variant = variants[(plan.first_phase + first_pass + done) % plan.passes_per_iteration];
        var deleted = thin_two_rows(0u, variant, &window, below);
        if ROWS == 8u {
            deleted |= thin_two_rows(2u, variant, &window, below);
            deleted |= thin_two_rows(4u, variant, &window, below);
            deleted |= thin_two_rows(6u, variant, &window, below);
        }
        if folded(deleted) != 0u {
            atomicStore(&window_changed, done + 1u);
        }
        deleted.w = 0u;
        own_last_change = select(own_last_change, first_pass + done + 1u, folded(deleted) != 0u);
        recently_deleted |= select(Word(), deleted, done + plan.passes_per_iteration >= passes);
    }

    let row_in_tile = ROWS * lane - HALO;
    if row_in_tile < TILE_ROWS {
        for (var k = 0u; k < ROWS; k++) {
            store_row(column, top + k, rows[k]);
        }
        if own_last_change != 0u {
            atomicMax(&last_change, own_last_change);
            atomicOr(&tiles_to_wake, tiles_within_halo(recently_deleted, row_in_tile));
        }
    }
    workgroupBarrier();

    if lane < 9u && ((atomicLoad(&tiles_to_wake) >> lane) & 1u) == 1u {
        let neighbour = place + vec2(lane % 3u, lane / 3u) - 1u;
        if neighbour.x < plan.tiles_x && neighbour.y < plan.tiles_y {
            let index = neighbour.x * plan.tiles_y + neighbour.y;
            atomicMax(&marks[index].awake_until, step + plan.linger);
            enlist(index, step + 1u);
        }
    }
    if lane == 0u {
        let changed = atomicLoad(&last_change);
        if changed != 0u || is_awake(tile, step + 1u) {
            enlist(tile, step + 1u);
        }
        if all(place >= plan.core.xy) && all(place < plan.core.zw) {
            atomicMax(&state.last_change, changed);
        }
        atomicAdd(&state.tile_passes, done);
    }
}

// Moves the window down over rows `k` and `k + 1`, and returns what it deleted in either.
fn thin_two_rows(k: u32, variant: u32, window: ptr<function, Window>, below_last: Word) -> Word {
    let upper = Window((*window).above, (*window).row, (*window).below, rows[k + 1u]);
    let below = select(rows[(k + 2u) % ROWS], below_last, k + 2u == ROWS);
    let lower = Window(upper.above, upper.row, upper.below, below);
    let upper_deleted = upper.row & free[k] & deletable(variant, upper);
    let lower_deleted = lower.row & free[k + 1u] & deletable(variant, lower);
    rows[k] ^= upper_deleted;
    rows[k + 1u] ^= lower_deleted;
    *window = lower;
    return upper_deleted | lower_deleted;
}

fn list_start(step: u32) -> u32 {
    return ((step + 1u) % 2u) * plan.tiles_x * plan.tiles_y;
}

fn is_awake(tile: u32, step: u32) -> bool {
    return step <= max(plan.linger, atomicLoad(&marks[tile].awake_until));
}

fn enlist(tile: u32, step: u32) {
    if atomicExchange(&marks[tile].listed_for, step) != step {
        lists[list_start(step) + atomicAdd(&state.queued, 1u)] = tile;
    }
}

// The tiles that these deletions can influence within one step.
fn tiles_within_halo(deleted: Word, row_in_tile: u32) -> u32 {
    let across = u32(deleted.x << (32u - HALO) != 0u)
        | (u32(folded(deleted) != 0u) << 1u)
        | (u32(deleted.z >> (32u - HALO) != 0u) << 2u);
    let north = select(0u, across, row_in_tile < HALO);
    let south = select(0u, across, row_in_tile >= TILE_ROWS - HALO);
    return north | (across << 3u) | (south << 6u);
}

fn is_inside(column: u32, y: u32) -> bool {
    return column < plan.columns && y < plan.rows;
}

fn joined(west: u32, tile: vec3<u32>, east: u32) -> Word {
    return Word(tile, (west & 0xffff0000u) | (east & 0xffffu));
}

fn load_word(column: u32, y: u32) -> u32 {
    if is_inside(column, y) {
        return source[column * plan.rows + y];
    }
    return 0u;
}

fn load_row(column: u32, y: u32) -> Word {
    let tile = vec3(load_word(column, y), load_word(column + 1u, y), load_word(column + 2u, y));
    return joined(load_word(column - 1u, y), tile, load_word(column + 3u, y));
}

fn kept_word(column: u32, y: u32) -> u32 {
    let sides = select(vec2(0u), vec2(1u) << (plan.frame.xy % 32u), plan.frame.xy / 32u == vec2(column));
    var kept = select(sides.x | sides.y, ALL, any(plan.frame.zw == vec2(y)));
    if HAS_ANCHORS && is_inside(column, y) {
        kept |= anchors[column * plan.rows + y];
    }
    return kept;
}

fn kept_row(column: u32, y: u32) -> Word {
    let tile = vec3(kept_word(column, y), kept_word(column + 1u, y), kept_word(column + 2u, y));
    return joined(kept_word(column - 1u, y), tile, kept_word(column + 3u, y));
}

fn store_word(column: u32, y: u32, word: u32) {
    if is_inside(column, y) {
        destination[column * plan.rows + y] = word;
    }
}

fn store_row(column: u32, y: u32, row: Word) {
    store_word(column, y, row.x);
    store_word(column + 1u, y, row.y);
    store_word(column + 2u, y, row.z);
}
