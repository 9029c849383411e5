//! `bench`.

use crate::sandbox::Sandbox;

#[test]
fn every_device_is_timed_in_each_form_and_agrees_with_the_cpu() {
    let report = Sandbox::new().run("bench --json").ok().record();
    assert_eq!(report["format"], "wirethin-bench");
    let devices = report["devices"].as_array().unwrap();
    let adapters = wirethin::gpu::adapters();
    assert_eq!(devices.len(), 1 + adapters.len());
    assert_eq!(devices[0]["timings"].as_array().unwrap().len(), 3);

    let best = &devices[1];
    assert_eq!(best["kind"] == "software", adapters[0].is_software);
    // On a busy machine time can run out before the later workloads, but not before the first.
    let timings = best["timings"].as_array().unwrap();
    assert_eq!(timings[0]["workload"], "strokes");
    for timing in timings {
        assert_eq!(timing["pixels_agree"], true);
        for figure in ["host_seconds", "resident_seconds", "dispatches"] {
            assert!(timing[figure].as_f64().unwrap() > 0.0, "{timing}");
        }
    }
}

#[test]
fn with_no_adapter_the_table_has_the_cpu_alone() {
    let run = Sandbox::new().run_without_adapter("bench");
    let text = run.ok().text();
    let rows: Vec<_> = text.lines().filter(|line| line.starts_with('|')).collect();
    assert_eq!(rows.len(), 2 + 3, "{text}");
    assert!(rows[2..].iter().all(|row| row.contains("| CPU |")));
    assert!(text.contains("No GPU adapter"), "{text}");
}
