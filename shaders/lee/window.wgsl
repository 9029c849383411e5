// Loading the surroundings of a cell, and turning them into the 3x3x3 cubes of one of its rows.
//
// The cubes of all four rows would fill over a hundred registers. So a cell's surroundings are kept
// packed, at eight words a slice, and unpacked for one row at a time.

// The circuits decide one row of a cell at once.
alias Word = u32;

const WEST_BIT = 0u;
const EAST_BIT = 31u;

// A cell's rows, and the row on each side of them.
struct Column {
    north: Word,
    cell: Cell,
    south: Word,
}

// One slice of a cell's surroundings: 34 x 6 voxels.
struct Window {
    column: Column,
    // The voxel beside each row of the column, the northmost in the lowest bit.
    west: u32,
    east: u32,
}

// `at` is an index into `volume`. Only the voxels of `focus` are going to be decided, so what none of
// them can see is left as background, which spares most cells most of their loads.
fn load_window(at: u32, focus: Cell) -> Window {
    var window = Window(load_column(at, focus), 0u, 0u);
    let on_west_edge = focus & Cell(1u << WEST_BIT);
    if has_any(on_west_edge) {
        window.west = bit_of_each_row(load_column(at - plan.stride_x, on_west_edge), EAST_BIT);
    }
    let on_east_edge = focus & Cell(1u << EAST_BIT);
    if has_any(on_east_edge) {
        window.east = bit_of_each_row(load_column(at + plan.stride_x, on_east_edge), WEST_BIT);
    }
    return window;
}

fn load_column(at: u32, focus: Cell) -> Column {
    var column = Column(0u, volume[at], 0u);
    if focus.x != 0u {
        column.north = volume[at - 1u].w;
    }
    if focus.w != 0u {
        column.south = volume[at + 1u].x;
    }
    return column;
}

fn bit_of_each_row(column: Column, bit: u32) -> u32 {
    let inner = ((column.cell >> Cell(bit)) & Cell(1u)) << Cell(1u, 2u, 3u, 4u);
    let outer = ((vec2(column.north, column.south) >> vec2(bit)) & vec2(1u)) << vec2(0u, 5u);
    return outer.x | inner.x | inner.y | inner.z | inner.w | outer.y;
}

// `voxels` with their neighbours, if they were row `index` of the window's six.
fn row_between(window: Window, index: u32, voxels: Word) -> Row {
    let west = (voxels << 1u) | ((window.west >> index) & 1u);
    let east = (voxels >> 1u) | ((window.east >> index) << EAST_BIT);
    return Row(west, voxels, east);
}

// The 3x3 voxels around each voxel of the cell's row `y`, which is always a constant.
fn slice_around(window: Window, y: u32) -> Slice {
    let column = window.column;
    return Slice(
        row_between(window, y, Cell(column.north, column.cell.xyz)[y]),
        row_between(window, y + 1u, column.cell[y]),
        row_between(window, y + 2u, Cell(column.cell.yzw, column.south)[y]),
    );
}
