// The second dispatch of a step of Lee's thinning: one invocation for each cell of the active list.
// src/cpu/lee solves the same problem in the same way.
//
// A pass nominates the removable voxels of one border, and then re-checks these candidates one after
// another, in a defined order, deleting each that passes. That order is solved in parallel:
//
//     NOMINATE: find the candidates, and guess that they all go
//     RECHECK:  decide each candidate again, taking the voxels before it as guessed and those after
//               it as present; repeat for the cells that can see a guess which changed
//
// A verdict depends only on the guesses before it. So the first wrong guess is put right by the next
// round and stays right, and when no guess changes, all are those of the sequential order.
// An invocation follows the order within its own cell, so rounds are spent only between cells.
//
// The host defines IN_RASTER_ORDER (else by parity class), KEEPS_ISTHMUSES and HAS_ANCHORS.

const EVEN_X = 0x55555555u;
const ODD_X = 0xaaaaaaaau;

// As in schedule.wgsl, which has finished with it.
struct Step {
    workgroups: array<u32, 3>,
    listed: u32,
    position: Position,
}

struct Sets {
    changed_in: atomic<u32>,
    words: array<atomic<u32>>,
}

@group(0) @binding(1) var<storage, read_write> sets: Sets;
// NOMINATE reads `present` and writes its own cell of `guess`. RECHECK only reads.
@group(0) @binding(2) var<storage, read_write> volume: array<Cell>;
@group(0) @binding(3) var<storage, read_write> notes: array<Cell>;
@group(0) @binding(4) var<storage, read> active_list: array<u32>;
@group(0) @binding(5) var<storage, read> this_step: Step;
// One plane of voxels that are never deleted: the caller's anchors, and the isthmuses seen so far.
@group(0) @binding(6) var<storage, read_write> anchors: array<Cell>;

// The slices around this invocation's cell. `back` and `front` are guesses if they come before it in
// a re-check, and else they are as present.
var<private> back: Window;
var<private> present: Window;
var<private> guess: Window;
var<private> front: Window;

@compute @workgroup_size(LANES)
fn decide(@builtin(global_invocation_id) id: vec3<u32>) {
    plan = stored_plan;
    let position = this_step.position;
    if id.x >= this_step.listed {
        return;
    }
    let cell = active_list[id.x];
    let at = in_slab(cell);
    let is_recheck = position.phase == RECHECK;

    // In raster order the slice behind comes first. By parity, both even slices come before an odd one.
    let is_after_front = !IN_RASTER_ORDER && is_in_odd_slice(cell);
    let is_after_back = IN_RASTER_ORDER || is_after_front;
    var focus: Cell;
    if is_recheck {
        focus = notes[at];
    } else {
        focus = volume[at];
    }
    back = load_window(at - plan.stride_z + select(0u, second_plane(), is_recheck && is_after_back), focus);
    present = load_window(at, focus);
    front = load_window(at + plan.stride_z + select(0u, second_plane(), is_recheck && is_after_front), focus);

    var changed: Cell;
    if is_recheck {
        changed = recheck(cell, focus);
    } else {
        changed = nominate(cell, position.passes % DIRECTIONS);
    }
    if has_any(changed) {
        atomicStore(&sets.changed_in, position.step);
        insert(select(HOLDERS, REVISED, is_recheck), cell);
        // A revision matters only to the slices that come later. A candidate may be deleted, which
        // matters to all three in the next pass.
        let first_slice = u32(is_recheck && is_after_back);
        let last_slice = 2u - u32(is_recheck && is_after_front);
        insert_neighbours(select(AWAKE, STALE, is_recheck), cell, changed, first_slice, last_slice);
    }
}

fn is_in_odd_slice(cell: u32) -> bool {
    return (cell - plan.margin) % plan.period_z / plan.stride_z % 2u == 1u;
}

// What nominating finds out about the voxels of one row.
struct Findings {
    removable: Word,
    isthmus: Word,
    on_border: Word,
}

// Notes and returns the candidates on one border, and guesses that they all go.
fn nominate(cell: u32, direction: u32) -> Cell {
    let at = in_slab(cell);
    let voxels = present.column.cell;
    let a = examine_row(0u, direction);
    let b = examine_row(1u, direction);
    let c = examine_row(2u, direction);
    let d = examine_row(3u, direction);
    var removable = voxels & Cell(a.removable, b.removable, c.removable, d.removable);
    if HAS_ANCHORS || KEEPS_ISTHMUSES {
        let anchored = anchors[at];
        removable &= ~anchored;
        // An isthmus is not simple now, but it must stay when it has become so.
        let isthmuses = voxels & Cell(a.isthmus, b.isthmus, c.isthmus, d.isthmus);
        if KEEPS_ISTHMUSES && has_any(isthmuses & ~anchored) {
            anchors[at] = anchored | isthmuses;
        }
    }
    // A cell with nothing removable from any side can sleep until a voxel near it goes.
    if has_any(removable) {
        insert(AWAKE, cell);
    }
    let candidates = removable & Cell(a.on_border, b.on_border, c.on_border, d.on_border);
    if has_any(candidates) {
        notes[at] = candidates;
        volume[at + second_plane()] = voxels ^ candidates;
    }
    return candidates;
}

fn examine_row(y: u32, direction: u32) -> Findings {
    let cube = Cube(slice_around(back, y), slice_around(present, y), slice_around(front, y));
    let on_border = ~neighbour_towards(cube, direction);
    if KEEPS_ISTHMUSES {
        return Findings(is_simple(cube), is_isthmus(cube), on_border);
    }
    return Findings(is_removable(cube), 0u, on_border);
}

// The directions of an iteration are north, south, east, west, front and back.
fn neighbour_towards(cube: Cube, direction: u32) -> Word {
    let is_second = direction % 2u == 1u;
    let along_y = select(cube.centre.north.centre, cube.centre.south.centre, is_second);
    let along_x = select(cube.centre.centre.east, cube.centre.centre.west, is_second);
    let along_z = select(cube.front.centre.centre, cube.back.centre.centre, is_second);
    return select(select(along_z, along_x, direction < 4u), along_y, direction < 2u);
}

// Decides the cell's candidates again, notes the revision, and returns the guesses that it changes.
fn recheck(cell: u32, candidates: Cell) -> Cell {
    let at = in_slab(cell) + second_plane();
    guess = load_window(at, candidates);
    let old_guess = guess.column.cell;
    if IN_RASTER_ORDER {
        guess.column.cell.x = recheck_row_in_raster_order(0u, candidates.x);
        guess.column.cell.y = recheck_row_in_raster_order(1u, candidates.y);
        guess.column.cell.z = recheck_row_in_raster_order(2u, candidates.z);
        guess.column.cell.w = recheck_row_in_raster_order(3u, candidates.w);
    } else {
        guess.column.cell.x = recheck_row_by_parity(0u, candidates.x, present);
        guess.column.cell.z = recheck_row_by_parity(2u, candidates.z, present);
        guess.column.cell.y = recheck_row_by_parity(1u, candidates.y, guess);
        guess.column.cell.w = recheck_row_by_parity(3u, candidates.w, guess);
    }
    let changed = old_guess ^ guess.column.cell;
    if has_any(changed) {
        notes[at] = guess.column.cell;
    }
    return changed;
}

// What is left of row `y`. A candidate must still be simple. Even rows come before odd ones, which is
// the caller's choice of `other_rows`, and in a row even x comes before odd x.
fn recheck_row_by_parity(y: u32, candidates: Word, other_rows: Window) -> Word {
    var cube = Cube(slice_around(back, y), slice_around(other_rows, y), slice_around(front, y));
    cube.centre.centre = slice_around(present, y).centre;
    let after_even = cube.centre.centre.centre ^ (candidates & EVEN_X & is_simple(cube));
    cube.centre.centre = row_between(guess, y + 1u, after_even);
    return after_even ^ (candidates & ODD_X & is_simple(cube));
}

// What is left of row `y`. A candidate must have at most one component around it. Within the row only
// its western neighbour comes before it, so both verdicts are worked out and then chained.
fn recheck_row_in_raster_order(y: u32, candidates: Word) -> Word {
    var cube = Cube(slice_around(back, y), slice_around(present, y), slice_around(front, y));
    let voxels = cube.centre.centre.centre;
    cube.centre.north = slice_around(guess, y).north;
    cube.centre.centre.west = row_between(guess, y + 1u, voxels).west;
    let if_west_stays = candidates & splits_nothing(cube);
    cube.centre.centre.west = 0u;
    let if_west_goes = candidates & splits_nothing(cube);
    return voxels ^ chained(Verdicts(if_west_stays, if_west_goes));
}

// Whether each voxel goes, for either fate of the voxel some distance to its west.
struct Verdicts {
    if_stays: Word,
    if_goes: Word,
}

// Which voxels go, as a prefix scan: each doubling makes a verdict hang on a voxel twice as far away.
// Beyond the word, nothing counts as going.
fn chained(on_neighbour: Verdicts) -> Word {
    return doubled(doubled(doubled(doubled(doubled(on_neighbour, 1u), 2u), 4u), 8u), 16u).if_stays;
}

fn doubled(verdicts: Verdicts, distance: u32) -> Verdicts {
    return Verdicts(
        choose(verdicts.if_stays << distance, verdicts.if_goes, verdicts.if_stays),
        choose(verdicts.if_goes << distance, verdicts.if_goes, verdicts.if_stays),
    );
}

fn insert(cell_set: u32, cell: u32) {
    atomicOr(&sets.words[set_word(cell_set, cell)], set_bit(cell));
}

// Inserts the other cells that can see these voxels of `cell`. Slices count from 0, the one behind it.
fn insert_neighbours(cell_set: u32, cell: u32, voxels: Cell, first_slice: u32, last_slice: u32) {
    for (var column = 0u; column < 3u; column++) {
        let visible = select(select(1u << EAST_BIT, ALL, column == 1u), 1u << WEST_BIT, column == 0u);
        let seen = voxels & Cell(visible);
        if !has_any(seen) {
            continue;
        }
        for (var slice = first_slice; slice <= last_slice; slice++) {
            // Three cells along y are consecutive, so they are three bits of the set.
            let north_cell = cell + (column - 1u) * plan.stride_x + (slice - 1u) * plan.stride_z - 1u;
            let is_other = column != 1u || slice != 1u;
            let three = u32(seen.x != 0u) | (u32(is_other) << 1u) | (u32(seen.w != 0u) << 2u);
            let word = set_word(cell_set, north_cell);
            let shift = north_cell % CELLS_IN_GROUP;
            atomicOr(&sets.words[word], three << shift);
            // Two shifts, since one of 32 would be taken for 0.
            let carried = (three >> 1u) >> (CELLS_IN_GROUP - 1u - shift);
            if carried != 0u {
                atomicOr(&sets.words[word + 1u], carried);
            }
        }
    }
}
