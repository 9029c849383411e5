// Leaves the flag that tells the caller whether thinning has finished: whether the passes that were
// run end with a whole iteration that deleted nothing. The host defines PASSES_PER_ITERATION.

@group(0) @binding(0) var<storage, read_write> status: Status;
@group(0) @binding(1) var<storage, read_write> finished: u32;

@compute @workgroup_size(1)
fn conclude() {
    finished = u32(atomicLoad(&status.last_change) + PASSES_PER_ITERATION <= status.passes);
}
