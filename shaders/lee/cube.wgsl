// The tests of Lee's thinning as Boolean circuits. The twin of src/algo/lee.rs, which explains them.
//
// A voxel is simple when its neighbours hold one 26-connected foreground component and one 6-connected
// background component that touches it. Each is counted on a small graph, by eliminating its vertices.

// The 3x3x3 neighbourhoods of a word of voxels. North is -y, west is -x and back is -z.
struct Row {
    west: Word,
    centre: Word,
    east: Word,
}

struct Slice {
    north: Row,
    centre: Row,
    south: Row,
}

struct Cube {
    back: Slice,
    centre: Slice,
    front: Slice,
}

// One of the eight 2x2x2 corners of the cube, without the centre.
struct Octant {
    corner: Word,
    // Whether it shares a foreground voxel with the next octant along each axis.
    along_x: Word,
    along_y: Word,
    along_z: Word,
}

// Which of four vertices exist, and which pairs are linked.
struct FourVertices {
    a: Word,
    b: Word,
    c: Word,
    d: Word,
    ab: Word,
    ac: Word,
    ad: Word,
    bc: Word,
    bd: Word,
    cd: Word,
}

// Simple, and no end of a line. The centre itself is not looked at.
fn is_removable(cube: Cube) -> Word {
    return is_simple(cube) & has_several_neighbours(cube);
}

// At most one foreground component lies around the centre.
fn splits_nothing(cube: Cube) -> Word {
    return ~foreground_components(cube).several;
}

// The centre is part of a line or of a sheet.
fn is_isthmus(cube: Cube) -> Word {
    return foreground_components(cube).several | background_components(cube).several;
}

// Deleting the centre changes no component, tunnel or cavity.
fn is_simple(cube: Cube) -> Word {
    return exactly_one(foreground_components(cube)) & exactly_one(background_components(cube));
}

fn linked(o: Octant) -> Word {
    return o.along_x | o.along_y | o.along_z;
}

fn occupied(o: Octant) -> Word {
    return o.corner | linked(o);
}

fn alone(o: Octant) -> Word {
    return o.corner & ~linked(o);
}

// WGSL indexes no struct, so the octants are picked by side.
const NORTH = false;
const SOUTH = true;
const WEST = false;
const EAST = true;

fn side_x(row: Row, east: bool) -> Word {
    return select(row.west, row.east, east);
}

fn side_y(slice: Slice, south: bool) -> Row {
    if south {
        return slice.south;
    }
    return slice.north;
}

// `outer` is the back or the front slice.
fn octant(outer: Slice, centre: Slice, south: bool, east: bool) -> Octant {
    let face_z = outer.centre.centre;
    let face_y = side_y(centre, south).centre;
    let face_x = side_x(centre.centre, east);
    return Octant(
        side_x(side_y(outer, south), east),
        face_z | face_y | side_y(outer, south).centre,
        face_z | face_x | side_x(outer.centre, east),
        face_y | face_x | side_x(side_y(centre, south), east),
    );
}

// On the graph of the eight octants.
fn foreground_components(cube: Cube) -> Tally {
    // These four go first, as no two of them are linked. Each joins any two that it is linked to.
    let a = octant(cube.front, cube.centre, SOUTH, EAST);
    let b = octant(cube.front, cube.centre, NORTH, WEST);
    let c = octant(cube.back, cube.centre, SOUTH, WEST);
    let d = octant(cube.back, cube.centre, NORTH, EAST);
    let rest = FourVertices(
        occupied(octant(cube.back, cube.centre, NORTH, WEST)),
        occupied(octant(cube.back, cube.centre, SOUTH, EAST)),
        occupied(octant(cube.front, cube.centre, NORTH, EAST)),
        occupied(octant(cube.front, cube.centre, SOUTH, WEST)),
        (c.along_y & c.along_x) | (d.along_y & d.along_x),
        (b.along_z & b.along_x) | (d.along_z & d.along_x),
        (b.along_z & b.along_y) | (c.along_z & c.along_y),
        (a.along_z & a.along_y) | (d.along_z & d.along_y),
        (a.along_z & a.along_x) | (c.along_z & c.along_x),
        (a.along_y & a.along_x) | (b.along_y & b.along_x),
    );
    return add_components(rest, tally_of_four(alone(a), alone(b), alone(c), alone(d)));
}

// On the graph of the six faces: two are joined when they and the voxel between are background.
fn background_components(cube: Cube) -> Tally {
    let back_nw = octant(cube.back, cube.centre, NORTH, WEST);
    let back_se = octant(cube.back, cube.centre, SOUTH, EAST);
    let front_ne = octant(cube.front, cube.centre, NORTH, EAST);
    let front_sw = octant(cube.front, cube.centre, SOUTH, WEST);
    let back_n = ~back_nw.along_x;
    let back_s = ~back_se.along_x;
    let back_w = ~back_nw.along_y;
    let back_e = ~back_se.along_y;
    let front_n = ~front_ne.along_x;
    let front_s = ~front_sw.along_x;
    let front_w = ~front_sw.along_y;
    let front_e = ~front_ne.along_y;
    // Back and front go first; north, south, west and east remain as a, b, c and d.
    let rest = FourVertices(
        ~cube.centre.north.centre,
        ~cube.centre.south.centre,
        ~cube.centre.centre.west,
        ~cube.centre.centre.east,
        (back_n & back_s) | (front_n & front_s),
        ~back_nw.along_z | (back_n & back_w) | (front_n & front_w),
        ~front_ne.along_z | (back_n & back_e) | (front_n & front_e),
        ~front_sw.along_z | (back_s & back_w) | (front_s & front_w),
        ~back_se.along_z | (back_s & back_e) | (front_s & front_e),
        (back_w & back_e) | (front_w & front_e),
    );
    let back_alone = ~(cube.back.centre.centre | back_n | back_s | back_w | back_e);
    let front_alone = ~(cube.front.centre.centre | front_n | front_s | front_w | front_e);
    return add_components(rest, tally_of(back_alone, front_alone));
}

// Eliminates a, b, c and d in turn, and counts each that has no link to a later one.
fn add_components(v: FourVertices, tally: Tally) -> Tally {
    let bc = v.bc | (v.ab & v.ac);
    let bd = v.bd | (v.ab & v.ad);
    let cd = v.cd | (v.ac & v.ad) | (bc & bd);
    return plus(plus(plus(plus(tally, v.a & ~(v.ab | v.ac | v.ad)), v.b & ~(bc | bd)), v.c & ~cd), v.d);
}

fn corners(slice: Slice) -> Word {
    return slice.north.west | slice.north.east | slice.south.west | slice.south.east;
}

fn north_or_south(slice: Slice) -> Word {
    return slice.north.centre | slice.south.centre;
}

fn west_or_east(slice: Slice) -> Word {
    return slice.centre.west | slice.centre.east;
}

// Only right where the neighbours are connected. No two in one of these seven groups touch, so several
// connected ones span two groups.
fn has_several_neighbours(cube: Cube) -> Word {
    var groups = tally_of(corners(cube.back) | corners(cube.front), corners(cube.centre));
    groups = plus(groups, north_or_south(cube.back) | north_or_south(cube.front));
    groups = plus(groups, west_or_east(cube.back) | west_or_east(cube.front));
    groups = plus(groups, cube.back.centre.centre | cube.front.centre.centre);
    return plus(plus(groups, north_or_south(cube.centre)), west_or_east(cube.centre)).several;
}
