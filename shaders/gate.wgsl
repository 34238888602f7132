// Runs first in each submission of walks, as one invocation. The walks do nothing unless this accepts
// the submission, so they never read an upload that the driver dropped. src/engine/gpu/gate.rs is the
// host's half.

struct Header {
    serial: u32,
    // The submission that must have been accepted just before this one; 0 if there is none.
    previous: u32,
}

struct Gate {
    accepted: u32,
    // The last of a submission's uploads writes its serial number here.
    uploaded: u32,
}

@group(0) @binding(0) var<uniform> header: Header;
@group(0) @binding(1) var<storage, read_write> gate: Gate;

@compute @workgroup_size(1)
fn check_uploads() {
    if gate.uploaded == header.serial && (header.previous == 0u || header.previous == gate.accepted) {
        gate.accepted = header.serial;
    }
}
