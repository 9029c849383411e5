// Runs a parallel 2-D rule on the tiles where something can still change.
//
// The image is cut into tiles of 96 x 112 pixels. A step takes the image through several passes, from
// the buffer `source` to the buffer `destination`, which then change places. It is one dispatch:
//
//     for each tile of this step's active list, in a workgroup of its own:
//         load the tile and its halo into registers
//         if the tile is awake, run the step's passes
//         store the tile
//         wake the tiles near what it deleted, and list them for the next step
//
// After every step `destination` is what whole-image passes would give. That rests on four things.
//
// 1. The halo is wide enough. A workgroup knows nothing beyond its window, so the window's rim goes
//    wrong. A pass carries the error REACH pixels inwards, and a step has at most HALO / REACH passes,
//    so the error stops short of the tile.
//
// 2. A sleeping tile has nothing to delete. A pass decides from a pixel's surroundings alone, and the
//    same pass comes round once an iteration. So a pixel whose surroundings have not changed for a
//    whole iteration is kept again. New deletions can only spread from those of the last iteration,
//    by at most HALO pixels a step. Hence a deletion in a step's last iteration wakes every tile
//    within HALO of it for as long as an iteration lasts. All tiles are awake for the first iteration.
//
// 3. A tile that is not listed is the same in both buffers, so it needs no copying. The first step
//    lists every tile. A tile that changes is listed for the next step, awake or not, and that step
//    brings the other buffer up to date.
//
// 4. A window that has not changed for a whole iteration stays so, and skips the step's other passes.
//
// The buffers hold a block: the whole image, or a part with a halo if that is too large for the device.
// `Status` comes from status.wgsl, `ALL` from word.wgsl, and `Window` and `deletable` from rules/.
// The host defines LANES (the invocations of a workgroup), the rule's REACH, KEEPS_FRAME and HAS_ANCHORS.

// One row of the window: 128 pixels, lowest bit westmost. `xyz` are the tile's 96. `w` holds the 16
// pixels east of the tile and then the 16 west of it, so the row is a ring that rotates as a whole.
// HALO on each side would do; 16 fill the word.
alias Word = vec4<u32>;
const EAST_HALO_BITS = 0x0000ffffu;
const WEST_HALO_BITS = 0xffff0000u;

const HALO = 8u;
const WINDOW_ROWS = 128u;
const WINDOW_WORDS = 4u * WINDOW_ROWS;
// A tile, in words of 32 pixels and in rows.
const TILE_COLUMNS = 3u;
const TILE_ROWS = WINDOW_ROWS - 2u * HALO;
// The consecutive rows of the window that one invocation holds. They lie all in the tile or all in
// the halo, and all within HALO of the tile's edge or all further in.
const ROWS = WINDOW_ROWS / LANES;
const_assert ROWS == 2u || ROWS == 8u;
const PASSES_PER_STEP = HALO / REACH;
// A tile and the eight around it. Bit 3 * y + x stands for the tile at (x - 1, y - 1) from it.
const TILES_AROUND = 9u;
const MAX_VARIANTS = 1024u;

struct Plan {
    // The tiles whose changes raise the changed flag: first x, first y, end x, end y.
    core: vec4<u32>,
    // The image's outermost columns (xy) and rows (zw). One that this block does not hold is past its end.
    frame: vec4<u32>,
    // The image, in words. It is stored row after row.
    columns: u32,
    rows: u32,
    tiles_x: u32,
    tiles_y: u32,
    passes_per_iteration: u32,
    // Which of an iteration's passes comes first.
    first_phase: u32,
    pass_limit: u32,
    // Rounded up. A deletion keeps tiles awake for this long.
    steps_per_iteration: u32,
}

// What is known of one tile, as step numbers. Steps count from 1.
struct Schedule {
    listed_for: atomic<u32>,
    awake_until: atomic<u32>,
}

// The arguments of a step's indirect dispatch, and the length of its active list. A step with an empty
// list still gets one workgroup, to keep the books.
struct Launch {
    workgroups: array<u32, 3>,
    listed: u32,
}

// There is one of these for odd steps and one for even steps, since a dispatch cannot write to the
// buffer that launches it. Each has two slots. So a step can fill the slot of the step after it, and
// reset that of the step before it, while neither is in other use.
struct Launches {
    slots: array<Launch, 2>,
    step: u32,
}

// The same, for writing.
struct OpenLaunch {
    workgroups: array<atomic<u32>, 3>,
    listed: atomic<u32>,
}

struct OpenLaunches {
    slots: array<OpenLaunch, 2>,
    step: u32,
}

@group(0) @binding(0) var<uniform> plan: Plan;
@group(0) @binding(1) var<storage, read_write> status: Status;
@group(0) @binding(2) var<storage, read> own_launches: Launches;
@group(0) @binding(3) var<storage, read_write> other_launches: OpenLaunches;
@group(0) @binding(4) var<storage, read> anchors: array<u32>;
@group(0) @binding(5) var<storage, read_write> schedules: array<Schedule>;
@group(0) @binding(6) var<storage, read> source: array<u32>;
@group(0) @binding(7) var<storage, read_write> destination: array<u32>;
// One list for odd steps and one for even steps: a step reads its own while it fills the other.
@group(0) @binding(8) var<storage, read_write> active_lists: array<u32>;
// What `deletable` is told in each pass of an iteration, four to an element.
@group(0) @binding(9) var<uniform> variants: array<vec4<u32>, MAX_VARIANTS / 4u>;

// The rows that each invocation shows its neighbours. Odd and even passes use different halves, so
// that one may write the next pass's rows while another still reads this one's.
var<workgroup> first_rows: array<Word, 2u * LANES>;
var<workgroup> last_rows: array<Word, 2u * LANES>;
var<workgroup> last_but_one_rows: array<Word, 2u * LANES>;
var<workgroup> passes_to_run: u32;
// The pass of this step by which the window will have been unchanged for a whole iteration.
var<workgroup> settled_at: atomic<u32>;
// The changed flag of this tile alone.
var<workgroup> tile_last_change: atomic<u32>;
// One bit for each of the TILES_AROUND.
var<workgroup> tiles_to_wake: atomic<u32>;

// This invocation's rows, and which of their pixels are neither anchors nor on the frame. No loop runs
// over these: drivers would leave it rolled, and keep the rows in slow indexed memory.
var<private> rows: array<Word, ROWS>;
var<private> unanchored: array<Word, ROWS>;

@compute @workgroup_size(LANES)
fn thin(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let step = own_launches.step;
    let first_pass = (step - 1u) * PASSES_PER_STEP;
    let end_pass = min(plan.pass_limit, step * PASSES_PER_STEP);
    if group.x == 0u && lane == 0u {
        keep_the_books(step, end_pass);
    }
    if group.x >= own_launches.slots[slot_of(step)].listed {
        return;
    }

    // The first step has no list: each workgroup takes the tile of its own number.
    let tile = select(active_lists[list_start(step) + group.x], group.x, step == 1u);
    let place = vec2(tile % plan.tiles_x, tile / plan.tiles_x);
    if lane == 0u {
        passes_to_run = select(0u, end_pass - first_pass, is_awake(tile, step));
        atomicStore(&settled_at, 0u);
        atomicStore(&tile_last_change, 0u);
        atomicStore(&tiles_to_wake, 0u);
    }

    // Above the tile or the image these numbers wrap around, and so lie outside like those below.
    let row_in_tile = ROWS * lane - HALO;
    let top = place.y * TILE_ROWS + row_in_tile;
    let column = place.x * TILE_COLUMNS;
    var foreground = load_two_rows(0u, column, top);
    if ROWS == 8u {
        foreground |= load_two_rows(2u, column, top);
        foreground |= load_two_rows(4u, column, top);
        foreground |= load_two_rows(6u, column, top);
    }
    let passes = workgroupUniformLoad(&passes_to_run);
    // An empty window is settled from the start.
    if has_any(foreground) {
        atomicStore(&settled_at, plan.passes_per_iteration);
    }

    var last_change = 0u;
    // What this invocation deleted from the tile in the step's last iteration, all rows together.
    var recently_deleted = Word();
    var done = 0u;
    for (; done < passes; done++) {
        let half = (done % 2u) * LANES;
        show_outer_rows(half + lane);
        // This load is also the barrier between showing rows and reading them.
        if workgroupUniformLoad(&settled_at) <= done {
            break;
        }
        let phase = (plan.first_phase + first_pass + done) % plan.passes_per_iteration;
        let deleted = run_pass(variants[phase / 4u][phase % 4u], half, lane);
        if has_any(deleted) {
            atomicStore(&settled_at, done + 1u + plan.passes_per_iteration);
        }
        let deleted_in_tile = Word(deleted.xyz, 0u);
        last_change = select(last_change, first_pass + done + 1u, has_any(deleted_in_tile));
        let is_recent = done + plan.passes_per_iteration >= passes;
        recently_deleted |= select(Word(), deleted_in_tile, is_recent);
    }

    if row_in_tile < TILE_ROWS {
        store_two_rows(0u, column, top);
        if ROWS == 8u {
            store_two_rows(2u, column, top);
            store_two_rows(4u, column, top);
            store_two_rows(6u, column, top);
        }
        if last_change != 0u {
            atomicMax(&tile_last_change, last_change);
            atomicOr(&tiles_to_wake, tiles_within_halo(recently_deleted, row_in_tile));
        }
    }
    workgroupBarrier();

    if lane < TILES_AROUND && extractBits(atomicLoad(&tiles_to_wake), lane, 1u) == 1u {
        // At the image's edge this wraps to a place that `wake` rejects.
        wake(place + vec2(lane % 3u, lane / 3u) - 1u, step);
    }
    if lane == 0u {
        let changed_flag = atomicLoad(&tile_last_change);
        if changed_flag != 0u || is_awake(tile, step + 1u) {
            add_to_list(tile, step + 1u);
        }
        if all(place >= plan.core.xy) && all(place < plan.core.zw) {
            atomicMax(&status.last_change, changed_flag);
        }
        atomicAdd(&status.words_evaluated, done * WINDOW_WORDS);
    }
}

fn slot_of(step: u32) -> u32 {
    return step / 2u % 2u;
}

fn keep_the_books(step: u32, passes: u32) {
    status.steps = step;
    status.passes = passes;
    other_launches.step = step + 1u;
    atomicStore(&other_launches.slots[slot_of(step - 1u)].workgroups[0], 1u);
    atomicStore(&other_launches.slots[slot_of(step - 1u)].listed, 0u);
}

fn has_any(word: Word) -> bool {
    return (word.x | word.y | word.z | word.w) != 0u;
}

fn show_outer_rows(slot: u32) {
    first_rows[slot] = rows[0];
    last_rows[slot] = rows[ROWS - 1u];
    // Rules look two rows up at most, and one down.
    if REACH == 2u {
        last_but_one_rows[slot] = rows[ROWS - 2u];
    }
}

// Takes this invocation's rows through one pass, and returns what it deleted in any of them.
// The window's top and bottom are joined, which spoils only its rim.
fn run_pass(variant: u32, half: u32, lane: u32) -> Word {
    let slot_above = half + (lane + LANES - 1u) % LANES;
    let below = first_rows[half + (lane + 1u) % LANES];
    // The surroundings of the row before the first.
    var window = Window(Word(), Word(), last_rows[slot_above], rows[0]);
    if REACH == 2u {
        window.above = last_but_one_rows[slot_above];
    }
    var deleted = thin_two_rows(0u, variant, &window, below);
    if ROWS == 8u {
        deleted |= thin_two_rows(2u, variant, &window, below);
        deleted |= thin_two_rows(4u, variant, &window, below);
        deleted |= thin_two_rows(6u, variant, &window, below);
    }
    return deleted;
}

// Slides the window down over rows `k` and `k + 1`, and returns what it deleted in either. The window
// keeps its rows as they were before the pass, so that no pixel sees a deletion of the same pass.
fn thin_two_rows(k: u32, variant: u32, window: ptr<function, Window>, below_last: Word) -> Word {
    let upper = Window((*window).above, (*window).row, (*window).below, rows[k + 1u]);
    // `select` evaluates both sides, so the index must stay in range.
    let below = select(rows[(k + 2u) % ROWS], below_last, k + 2u == ROWS);
    let lower = Window(upper.above, upper.row, upper.below, below);
    let upper_deleted = upper.row & unanchored[k] & deletable(variant, upper);
    let lower_deleted = lower.row & unanchored[k + 1u] & deletable(variant, lower);
    rows[k] ^= upper_deleted;
    rows[k + 1u] ^= lower_deleted;
    *window = lower;
    return upper_deleted | lower_deleted;
}

// Which of the TILES_AROUND lie within HALO of these deletions.
fn tiles_within_halo(deleted: Word, row_in_tile: u32) -> u32 {
    let is_near_west = extractBits(deleted.x, 0u, HALO) != 0u;
    let is_near_east = extractBits(deleted.z, 32u - HALO, HALO) != 0u;
    let across = u32(is_near_west) | (u32(has_any(deleted)) << 1u) | (u32(is_near_east) << 2u);
    let north = select(0u, across, row_in_tile < HALO);
    let south = select(0u, across, row_in_tile >= TILE_ROWS - HALO);
    return north | (across << 3u) | (south << 6u);
}

// A neighbour may wake the tile during this very step. That is harmless: it runs passes that
// delete nothing.
fn is_awake(tile: u32, step: u32) -> bool {
    return step <= max(plan.steps_per_iteration, atomicLoad(&schedules[tile].awake_until));
}

// Keeps a tile awake for the iteration that follows `step`.
fn wake(place: vec2<u32>, step: u32) {
    if place.x < plan.tiles_x && place.y < plan.tiles_y {
        let tile = place.y * plan.tiles_x + place.x;
        atomicMax(&schedules[tile].awake_until, step + plan.steps_per_iteration);
        add_to_list(tile, step + 1u);
    }
}

// Of all the workgroups that list a tile for one step, only the first appends it.
fn add_to_list(tile: u32, step: u32) {
    if atomicExchange(&schedules[tile].listed_for, step) != step {
        let index = atomicAdd(&other_launches.slots[slot_of(step)].listed, 1u);
        active_lists[list_start(step) + index] = tile;
        atomicMax(&other_launches.slots[slot_of(step)].workgroups[0], index + 1u);
        if index == 0u {
            atomicStore(&status.busy_until, step);
        }
    }
}

fn list_start(step: u32) -> u32 {
    return (step % 2u) * plan.tiles_x * plan.tiles_y;
}

// Returns the foreground of both together.
fn load_two_rows(k: u32, column: u32, top: u32) -> Word {
    rows[k] = load_row(column, top + k);
    rows[k + 1u] = load_row(column, top + k + 1u);
    unanchored[k] = ~anchored_row(column, top + k);
    unanchored[k + 1u] = ~anchored_row(column, top + k + 1u);
    return rows[k] | rows[k + 1u];
}

fn store_two_rows(k: u32, column: u32, top: u32) {
    store_row(column, top + k, rows[k]);
    store_row(column, top + k + 1u, rows[k + 1u]);
}

fn is_inside(column: u32, y: u32) -> bool {
    return column < plan.columns && y < plan.rows;
}

// A row of the window, from the tile's words and the word on each side.
fn window_row(west: u32, tile: vec3<u32>, east: u32) -> Word {
    return Word(tile, (west & WEST_HALO_BITS) | (east & EAST_HALO_BITS));
}

fn load_word(column: u32, y: u32) -> u32 {
    if is_inside(column, y) {
        return source[y * plan.columns + column];
    }
    return 0u;
}

fn load_row(column: u32, y: u32) -> Word {
    let tile = vec3(load_word(column, y), load_word(column + 1u, y), load_word(column + 2u, y));
    return window_row(load_word(column - 1u, y), tile, load_word(column + 3u, y));
}

// The pixels of a word that are anchors or lie on the frame.
fn anchored_word(column: u32, y: u32) -> u32 {
    var anchored = 0u;
    if KEEPS_FRAME {
        let holds_side = plan.frame.xy / 32u == vec2(column);
        let sides = select(vec2(0u), vec2(1u) << (plan.frame.xy % 32u), holds_side);
        let is_top_or_bottom = any(plan.frame.zw == vec2(y));
        anchored = select(sides.x | sides.y, ALL, is_top_or_bottom);
    }
    if HAS_ANCHORS && is_inside(column, y) {
        anchored |= anchors[y * plan.columns + column];
    }
    return anchored;
}

fn anchored_row(column: u32, y: u32) -> Word {
    let tile = vec3(anchored_word(column, y), anchored_word(column + 1u, y), anchored_word(column + 2u, y));
    return window_row(anchored_word(column - 1u, y), tile, anchored_word(column + 3u, y));
}

fn store_word(column: u32, y: u32, word: u32) {
    if is_inside(column, y) {
        destination[y * plan.columns + column] = word;
    }
}

fn store_row(column: u32, y: u32, row: Word) {
    store_word(column, y, row.x);
    store_word(column + 1u, y, row.y);
    store_word(column + 2u, y, row.z);
}
