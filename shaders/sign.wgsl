// The last dispatch of every compute pass. It runs only if the pass was not aborted, so the host can
// tell from the count that no work was dropped. See src/gpu/session.

struct Receipt {
    ticket: u32,
    compute_passes: u32,
}

@group(0) @binding(0) var<storage, read_write> receipt: Receipt;

@compute @workgroup_size(1)
fn sign_receipt() {
    receipt.compute_passes += 1u;
}
