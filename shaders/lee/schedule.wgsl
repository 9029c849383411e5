// The first of the two dispatches of a step of Lee's thinning. It chooses the step's phase, publishes
// what the step before decided, and lists the cells that decide.wgsl is to look at.
//
// The host cannot know how many rounds a pass will take, so it records identical steps:
//
//     the last step    changed something               changed nothing
//     NOMINATE         RECHECK the holders             next pass: NOMINATE the awake cells
//     RECHECK          publish the revisions,          commit the guess,
//                      RECHECK the stale holders       next pass: NOMINATE the awake cells
//
// Whatever one invocation of `decide` reads of another's cell is written here, between its dispatches.
// So there is no data race, and a run takes the same steps on every device.
//
// Each group belongs to one invocation: its word of each set, and its 32 cells. A workgroup has LANES
// groups, and the host defines GROUPS_PER_INVOCATION.

const WORDS_IN_CELL = 4u;
const ALL_CELLS = 0xffffffffu;

// There are two of these, for odd and even steps. No invocation of a dispatch can run before all the
// others, so a step reads the position of the one before, and empties that one's list for the next.
struct Step {
    // The arguments of the indirect dispatch.
    workgroups: array<atomic<u32>, 3>,
    listed: atomic<u32>,
    position: Position,
}

struct Sets {
    // The changed flag: the last step in which `decide` nominated a voxel or revised a guess.
    changed_in: u32,
    words: array<u32>,
}

@group(0) @binding(1) var<storage, read_write> sets: Sets;
@group(0) @binding(2) var<storage, read_write> volume: array<Cell>;
@group(0) @binding(3) var<storage, read> notes: array<Cell>;
@group(0) @binding(4) var<storage, read_write> active_list: array<u32>;
@group(0) @binding(5) var<storage, read_write> this_step: Step;
@group(0) @binding(6) var<storage, read_write> last_step: Step;
@group(0) @binding(7) var<storage, read_write> status: Status;

@compute @workgroup_size(LANES / GROUPS_PER_INVOCATION)
fn schedule(@builtin(global_invocation_id) id: vec3<u32>) {
    plan = stored_plan;
    let before = last_step.position;
    let now = advanced(before, sets.changed_in == before.step);
    if id.x == 0u {
        keep_the_books(before, now);
    }
    let is_recheck = now.phase == RECHECK;
    let duty = Duty(
        now.phase,
        select(HOLDERS, REVISED, is_recheck),
        select(AWAKE, STALE, is_recheck),
        select(OCCUPIED, HOLDERS, is_recheck),
        before.phase == select(NOT_STARTED, NOMINATE, is_recheck),
    );

    // Most groups have nothing to do, so the others are picked out first.
    let first_group = plan.first_cell + id.x * GROUPS_PER_INVOCATION * CELLS_IN_GROUP;
    var busy = 0u;
    for (var k = 0u; k < GROUPS_PER_INVOCATION; k++) {
        let group = first_group + k * CELLS_IN_GROUP;
        if group < plan.first_cell + plan.cells && before.phase != FINISHED {
            busy |= u32(is_busy(group, duty)) << k;
        }
    }
    for (; busy != 0u; busy = without_lowest_bit(busy)) {
        schedule_group(first_group + countTrailingZeros(busy) * CELLS_IN_GROUP, duty);
    }
}

// What a step does with every group.
struct Duty {
    phase: u32,
    // The sets of the cells to publish, of those that ask to be listed, and of those that may be.
    decided: u32,
    woken: u32,
    eligible: u32,
    // The run's first pass, and a pass's first round, list every cell that they may.
    lists_all: bool,
}

// A group is known by its first cell.
fn is_busy(group: u32, duty: Duty) -> bool {
    let wanted = select(duty.woken, duty.eligible, duty.lists_all);
    return (sets.words[set_word(duty.decided, group)] | sets.words[set_word(wanted, group)]) != 0u;
}

fn schedule_group(group: u32, duty: Duty) {
    let emptied = publish(group, take(duty.decided, group), duty.phase == RECHECK);
    let eligible = sets.words[set_word(duty.eligible, group)] & ~emptied;
    if emptied != 0u {
        sets.words[set_word(duty.eligible, group)] = eligible;
    }
    let due = eligible & select(take(duty.woken, group), ALL_CELLS, duty.lists_all);
    if due != 0u && duty.phase != FINISHED {
        add_to_list(group, due);
    }
}

fn advanced(before: Position, changed: bool) -> Position {
    var now = before;
    now.step += 1u;
    if before.phase == NOT_STARTED {
        now.phase = NOMINATE;
    } else if before.phase != FINISHED && changed {
        now.phase = RECHECK;
    } else if before.phase != FINISHED {
        now.passes += 1u;
        // A pass that had candidates deletes at least the first, before which nothing has changed.
        now.last_change = select(before.last_change, now.passes, before.phase == RECHECK);
        let end = min(plan.pass_limit, now.last_change + DIRECTIONS);
        now.phase = select(FINISHED, NOMINATE, now.passes < end);
    }
    return now;
}

fn keep_the_books(before: Position, now: Position) {
    this_step.position = now;
    atomicStore(&this_step.workgroups[1], 1u);
    atomicStore(&this_step.workgroups[2], 1u);
    atomicStore(&last_step.workgroups[0], 0u);
    let evaluated = atomicExchange(&last_step.listed, 0u);

    status.steps = now.step;
    status.passes = now.passes;
    atomicStore(&status.last_change, now.last_change);
    atomicAdd(&status.words_evaluated, WORDS_IN_CELL * evaluated);
    // The first step lists every occupied cell.
    status.occupied += select(0u, evaluated, before.step == 1u);
    atomicStore(&status.busy_until, now.step + u32(now.phase != FINISHED));
}

// Empties a set's word for this group, and returns what it held.
fn take(cell_set: u32, group: u32) -> u32 {
    let cells = sets.words[set_word(cell_set, group)];
    if cells != 0u {
        sets.words[set_word(cell_set, group)] = 0u;
    }
    return cells;
}

// Within a pass, copies these cells from `revision` to `guess`. At its end, commits them from `guess`
// to `present`, and returns those that are then empty.
fn publish(group: u32, cells: u32, is_recheck: bool) -> u32 {
    var emptied = 0u;
    for (var left = cells; left != 0u; left = without_lowest_bit(left)) {
        let cell = group + countTrailingZeros(left);
        let at = in_slab(cell);
        if is_recheck {
            volume[at + second_plane()] = notes[at + second_plane()];
        } else {
            let settled = volume[at + second_plane()];
            volume[at] = settled;
            emptied |= select(set_bit(cell), 0u, has_any(settled));
        }
    }
    return emptied;
}

// A group's cells stay together and in order, so that neighbouring invocations load neighbouring cells.
fn add_to_list(group: u32, cells: u32) {
    var end = atomicAdd(&this_step.listed, countOneBits(cells));
    for (var left = cells; left != 0u; left = without_lowest_bit(left)) {
        active_list[end] = group + countTrailingZeros(left);
        end++;
    }
    atomicMax(&this_step.workgroups[0], (end + LANES - 1u) / LANES);
}

fn without_lowest_bit(bits: u32) -> u32 {
    return bits & (bits - 1u);
}
