// Each word after a dollar sign is replaced with generated text.

struct Job {
    count: u32,
    limit: u32,
    // The most steps in one dispatch.
    budget: u32,
    row_length: u32,
    constants: array<vec4f, $CONSTANTS>,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage, read_write> lanes: array<f32>;
@group(0) @binding(2) var<storage, read> table: array<f32>;

@compute @workgroup_size($WORKGROUP)
fn main(@builtin(global_invocation_id) invocation: vec3u) {
    let lane = invocation.x;
    if lane >= job.count || $VERDICT_PLACE != 0.0 {
        return;
    }
    // This keeps the binding in a shader that streams nothing.
    _ = arrayLength(&table);
    $LOAD
    var steps = u32($STEPS);
    var verdict = 0.0;
    let last = min(job.limit, steps + job.budget);
    while steps < last {
        let row = u32($ROW) * job.row_length;
        $BODY
        verdict = select($VERDICT, $OVERFLOWED, ($VERDICT == 0.0) & !is_finite(0.0 $SUM));
        if verdict != 0.0 {
            break;
        }
        $UPDATE
        steps++;
    }
    $STORE
    $STEPS = f32(steps);
    $VERDICT_PLACE = verdict;
}

// By its bits, since a compiler may assume that a comparison meets no NaN.
fn is_finite(x: f32) -> bool {
    return (bitcast<u32>(x) & 0x7f800000u) != 0x7f800000u;
}
