// The three steps of a directional pass, one cell to an invocation. The twin of src/cpu/lee/steps.rs.

// The volume as it stood before the pass.
@group(0) @binding(5) var<storage, read_write> present: array<Word>;
// The volume as it is thought to stand after it. A round may see a neighbour's old guess or its new
// one: a change makes the cells around it doubtful either way, so the fixed point is the same.
@group(0) @binding(6) var<storage, read_write> guess: array<atomic<u32>>;
@group(0) @binding(7) var<storage, read_write> candidates: array<Word>;
@group(0) @binding(8) var<storage, read> anchors: array<Word>;

// Lists the candidates on one border, and guesses that they all go.
@compute @workgroup_size(LANES)
fn nominate(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= atomicLoad(&list.length) {
        return;
    }
    let cell = list.cells[id.x];
    let at = in_slab(cell);
    let cube = Cube(present_slice(at - plan.stride_z), present_slice(at), present_slice(at + plan.stride_z));
    let centre = cube.centre.centre.centre;
    var removable = centre & is_removable(cube);
    if plan.has_anchors == 1u {
        removable &= ~anchors[at];
    }
    if folded(removable) == 0u {
        return;
    }
    insert(AWAKE, cell);
    let nominated = removable & ~covering(cube, state.passes_done % DIRECTIONS);
    if folded(nominated) != 0u {
        candidates[at] = nominated;
        store_guess(at, centre ^ nominated);
        insert(HOLDERS, cell);
        insert(DOUBTFUL, cell);
        atomicStore(&state.changed, 1u);
    }
}

// Decides each candidate again, in raster order: the voxels before it as guessed, and those after it
// still present. It must have at most one component around it.
@compute @workgroup_size(LANES)
fn recheck_raster(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= atomicLoad(&list.length) {
        return;
    }
    let cell = list.cells[id.x];
    let at = in_slab(cell);
    let now = present_slice(at);
    let guessed = guess_slice(at);
    let middle = Slice(guessed.north, Row(guessed.centre.west, now.centre.centre, now.centre.east), now.south);
    let cube = Cube(guess_slice(at - plan.stride_z), middle, present_slice(at + plan.stride_z));
    revise(cell, guessed.centre.centre, now.centre.centre & ~(candidates[at] & splits_nothing(cube)), true);
}

// The same by parity class. A neighbour comes first if, on the highest axis where the two differ, this
// voxel is odd. It must still be simple.
@compute @workgroup_size(LANES)
fn recheck_parity(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= atomicLoad(&list.length) {
        return;
    }
    let cell = list.cells[id.x];
    let at = in_slab(cell);
    let now = present_slice(at);
    let guessed = guess_slice(at);
    let odd_y = Word(0u, ALL, 0u, ALL);
    var cube: Cube;
    cube.centre = Slice(
        blend(odd_y, guessed.north, now.north),
        blend(Word(0xaaaaaaaau), guessed.centre, now.centre),
        blend(odd_y, guessed.south, now.south),
    );
    if (cell - plan.margin) % plan.period_z / plan.stride_z % 2u == 1u {
        cube.back = guess_slice(at - plan.stride_z);
        cube.front = guess_slice(at + plan.stride_z);
    } else {
        cube.back = present_slice(at - plan.stride_z);
        cube.front = present_slice(at + plan.stride_z);
    }
    revise(cell, guessed.centre.centre, now.centre.centre & ~(candidates[at] & is_simple(cube)), false);
}

// Deletes what the settled guess says.
@compute @workgroup_size(LANES)
fn commit(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= atomicLoad(&list.length) {
        return;
    }
    let cell = list.cells[id.x];
    let at = in_slab(cell);
    let left = load_guess(at);
    let deleted = present[at] ^ left;
    if folded(deleted) != 0u {
        present[at] = left;
        wake(AWAKE, cell, deleted, false);
        atomicStore(&state.changed, 1u);
        if folded(left) == 0u {
            atomicAnd(&sets[OCCUPIED * plan.set_words + cell / 32u], ~(1u << (cell % 32u)));
        }
    }
}

fn revise(cell: u32, guessed: Word, verdict: Word, forward: bool) {
    if folded(guessed ^ verdict) != 0u {
        store_guess(in_slab(cell), verdict);
        wake(DOUBTFUL, cell, guessed ^ verdict, forward);
        atomicStore(&state.changed, 1u);
    }
}

// The neighbour that must be background: north, south, east, west, front, back.
fn covering(cube: Cube, direction: u32) -> Word {
    let second = direction % 2u == 1u;
    let along_y = select(cube.centre.north.centre, cube.centre.south.centre, second);
    let along_x = select(cube.centre.centre.east, cube.centre.centre.west, second);
    let along_z = select(cube.front.centre.centre, cube.back.centre.centre, second);
    return select(select(along_z, along_x, direction < 4u), along_y, direction < 2u);
}

fn blend(mask: Word, one: Row, zero: Row) -> Row {
    return Row(
        (mask & one.west) | (~mask & zero.west),
        (mask & one.centre) | (~mask & zero.centre),
        (mask & one.east) | (~mask & zero.east),
    );
}

fn in_slab(cell: u32) -> u32 {
    return cell - plan.first_cell + plan.margin;
}

// A cell, and the same one row up and one row down.
struct Column {
    north: Word,
    centre: Word,
    south: Word,
}

fn column_of(above: u32, cell: Word, below: u32) -> Column {
    return Column(Word(above, cell.xyz), cell, Word(cell.yzw, below));
}

fn row_of(west: Word, centre: Word, east: Word) -> Row {
    return Row((centre << Word(1u)) | (west >> Word(31u)), centre, (centre >> Word(1u)) | (east << Word(31u)));
}

fn slice_of(west: Column, centre: Column, east: Column) -> Slice {
    return Slice(
        row_of(west.north, centre.north, east.north),
        row_of(west.centre, centre.centre, east.centre),
        row_of(west.south, centre.south, east.south),
    );
}

fn present_column(at: u32) -> Column {
    return column_of(present[at - 1u].w, present[at], present[at + 1u].x);
}

fn present_slice(at: u32) -> Slice {
    return slice_of(present_column(at - plan.stride_x), present_column(at), present_column(at + plan.stride_x));
}

fn load_guess(at: u32) -> Word {
    return Word(
        atomicLoad(&guess[4u * at]),
        atomicLoad(&guess[4u * at + 1u]),
        atomicLoad(&guess[4u * at + 2u]),
        atomicLoad(&guess[4u * at + 3u]),
    );
}

fn store_guess(at: u32, cell: Word) {
    atomicStore(&guess[4u * at], cell.x);
    atomicStore(&guess[4u * at + 1u], cell.y);
    atomicStore(&guess[4u * at + 2u], cell.z);
    atomicStore(&guess[4u * at + 3u], cell.w);
}

fn guess_column(at: u32) -> Column {
    return column_of(atomicLoad(&guess[4u * at - 1u]), load_guess(at), atomicLoad(&guess[4u * at + 4u]));
}

fn guess_slice(at: u32) -> Slice {
    return slice_of(guess_column(at - plan.stride_x), guess_column(at), guess_column(at + plan.stride_x));
}
