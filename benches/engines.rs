//! Whole renders through the library, on each engine: `cargo bench --bench engines`.

use chaosgame::{Backend, Renderer, Scene, Settings};
use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};

fn renders(criterion: &mut Criterion) {
    for (backend, points) in [(Backend::Cpu, 200_000_000), (Backend::Gpu, 20_000_000)] {
        let Ok(mut renderer) =
            Renderer::new(backend).inspect_err(|error| eprintln!("skipped: {error}"))
        else {
            continue;
        };
        let mut group = criterion.benchmark_group(backend.name());
        for (name, share) in [
            ("sierpinski", 1),
            ("fern", 1),
            ("carpet", 1),
            ("star", 1),
            ("rabbit", 10),
            ("flame-bloom", 10),
        ] {
            let (scene, mut settings) = (Scene::preset(name).unwrap(), Settings::new(1024, 1024));
            settings.points = Some(points / share);
            group.sample_size(10).throughput(Throughput::Elements(points / share));
            group.bench_function(BenchmarkId::from_parameter(name), |bencher| {
                bencher.iter(|| renderer.render(&scene, &settings).unwrap())
            });
        }
    }
}

/// Time for each byte should not grow with the file.
fn reading(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("read");
    for entries in [2_000, 20_000] {
        let entry = |number| {
            format!(
                "entry{number} {{ ; a remark\n{}}}\n",
                "0.5000000 0.0000000 0.0000000 0.5000000 1.2345678 2.3456789 0.2000000\n".repeat(5)
            )
        };
        let text: String = (0..entries).map(entry).collect();
        group.sample_size(10).throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function(BenchmarkId::from_parameter(entries), |bencher| {
            bencher.iter(|| Scene::from_bytes(text.as_bytes()).unwrap())
        });
    }
}

criterion_group!(benches, renders, reading);
criterion_main!(benches);
