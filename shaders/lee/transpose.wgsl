// Moves a slab between rows of bits, as masks hold them, and cells. One invocation for each cell.
//
// The rows pass through the buffer `notes`, which is idle before and after a run. What is written to
// has been cleared, so empty cells are skipped. The host defines HAS_ANCHORS.

// The box of the volume that the rows cover, in words, rows and slices. It has every row of a slice,
// and it may reach into the slab's margins.
struct Bounds {
    first_column: u32,
    first_slice: u32,
    columns: u32,
    rows: u32,
    slices: u32,
}

struct Sets {
    changed_in: u32,
    words: array<atomic<u32>>,
}

const ROWS_IN_CELL = 4u;

@group(0) @binding(1) var<storage, read_write> sets: Sets;
@group(0) @binding(2) var<storage, read_write> volume: array<Cell>;
// The voxels, and after them the anchors.
@group(0) @binding(3) var<storage, read_write> rows: array<u32>;
@group(0) @binding(4) var<storage, read> region: Bounds;
@group(0) @binding(5) var<storage, read_write> anchors: array<Cell>;

// A cell, and where its words lie among the rows.
struct Place {
    cell: u32,
    first_word: u32,
    // Fewer than four at the end of a slice, and none for an invocation past the region.
    rows: u32,
}

fn place_of(invocation: u32) -> Place {
    let box = region;
    let cell_rows = (box.rows + ROWS_IN_CELL - 1u) / ROWS_IN_CELL;
    let column = invocation % box.columns;
    let cell_row = invocation / box.columns % cell_rows;
    let slice = invocation / box.columns / cell_rows;
    let y = cell_row * ROWS_IN_CELL;
    let along_x = (box.first_column + column) * plan.stride_x;
    let along_z = (box.first_slice + slice) * plan.stride_z;
    return Place(
        plan.margin + along_x + along_z + cell_row,
        (slice * box.rows + y) * box.columns + column,
        select(0u, min(ROWS_IN_CELL, box.rows - y), slice < box.slices),
    );
}

@compute @workgroup_size(LANES)
fn rows_to_cells(@builtin(global_invocation_id) id: vec3<u32>) {
    plan = stored_plan;
    let place = place_of(id.x);
    let voxels = gather(place, 0u);
    if has_any(voxels) {
        let at = in_slab(place.cell);
        volume[at] = voxels;
        volume[at + second_plane()] = voxels;
        atomicOr(&sets.words[set_word(OCCUPIED, place.cell)], set_bit(place.cell));
        if HAS_ANCHORS {
            anchors[at] = gather(place, region.columns * region.rows * region.slices);
        }
    }
}

@compute @workgroup_size(LANES)
fn cells_to_rows(@builtin(global_invocation_id) id: vec3<u32>) {
    plan = stored_plan;
    let place = place_of(id.x);
    if place.rows == 0u {
        return;
    }
    // The rows past the end of a slice are background, and so are never written.
    let voxels = volume[in_slab(place.cell)];
    let pitch = region.columns;
    store_word(place.first_word, voxels.x);
    store_word(place.first_word + pitch, voxels.y);
    store_word(place.first_word + 2u * pitch, voxels.z);
    store_word(place.first_word + 3u * pitch, voxels.w);
}

fn gather(place: Place, offset: u32) -> Cell {
    let first = offset + place.first_word;
    let pitch = region.columns;
    return Cell(
        load_word(first, place.rows > 0u),
        load_word(first + pitch, place.rows > 1u),
        load_word(first + 2u * pitch, place.rows > 2u),
        load_word(first + 3u * pitch, place.rows > 3u),
    );
}

fn load_word(index: u32, exists: bool) -> u32 {
    if exists {
        return rows[index];
    }
    return 0u;
}

fn store_word(index: u32, word: u32) {
    if word != 0u {
        rows[index] = word;
    }
}
