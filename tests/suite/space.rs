//! Games in space: their x-rays, their solids, their facts and their files.

use crate::support::picture::Picture;
use crate::support::reference::normalized;
use crate::support::{Folder, backends, errors, number, total_variation};
use chaosgame::{Look, Map, Polygon, Polyhedron, Scene, SceneBuilder, Shading, Target};
use glam::{DMat3, DVec3, dvec3};
use rand::{RngExt, SeedableRng};

const SIDE: usize = 24;
const TETRAHEDRON: &str = "--vertices 1,1,1;1,-1,-1;-1,1,-1;-1,-1,1";
const CORNERS: [DVec3; 4] =
    [dvec3(1., 1., 1.), dvec3(1., -1., -1.), dvec3(-1., 1., -1.), dvec3(-1., -1., 1.)];

/// Two maps that shear and turn, and one that flattens.
const SHEARS: [[f64; 13]; 3] = [
    [0.5, 0.2, -0.3, -0.1, 0.6, 0.2, 0.3, -0.2, 0.5, 0.6, 0.1, -0.2, 0.5],
    [0.4, -0.3, 0.1, 0.3, 0.3, -0.4, 0.0, 0.4, 0.4, -0.7, 0.4, 0.5, 0.4],
    [0.3, 0.1, 0.2, 0.0, 0.0, 0.0, -0.2, 0.3, 0.1, 0.1, -0.9, 0.3, 0.1],
];

/// A step, from the point, the last map, the walker's own number and a fresh one, both from 0 to 1.
type Step = fn(DVec3, &mut usize, f64, f64) -> DVec3;

fn sheared(point: DVec3, _: &mut usize, _: f64, draw: f64) -> DVec3 {
    let row = SHEARS[usize::from(draw > 0.5) + usize::from(draw > 0.9)];
    DMat3::from_cols_slice(&row).transpose() * point + DVec3::from_slice(&row[9..])
}

fn toward_a_corner(point: DVec3, _: &mut usize, _: f64, draw: f64) -> DVec3 {
    point.midpoint(CORNERS[(4.0 * draw) as usize])
}

fn shears_file() -> String {
    format!(
        "shears (3D) {{\n{}}}\n",
        SHEARS.map(|row| row.map(|each| format!("{each} ")).concat() + "\n").concat()
    )
}

/// The plain game, turned as the manual says, in a view 4 high about (0.1, 0.2). `convergence` is
/// one over the eye's distance from the origin.
fn x_ray(step: Step, [yaw, pitch]: [f64; 2], convergence: f64) -> Vec<f64> {
    let ((yaw_sin, yaw_cos), (sin, cos)) =
        (yaw.to_radians().sin_cos(), pitch.to_radians().sin_cos());
    let (mut rng, mut hits) =
        (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1), vec![0.0; SIDE * SIDE]);
    for walker in 0..4000 {
        let (mut point, mut last) = (DVec3::ZERO, 0);
        for age in 0..1100 {
            point = step(point, &mut last, (f64::from(walker) + 0.5) / 4000.0, rng.random());
            let (x, z) =
                (point.x * yaw_cos + point.z * yaw_sin, point.z * yaw_cos - point.x * yaw_sin);
            let (y, z) = (point.y * cos - z * sin, point.y * sin + z * cos);
            let place = [x / (1.0 - convergence * z) - 0.1, 0.2 - y / (1.0 - convergence * z)];
            let [column, row] = place.map(|part| (part / 4.0 + 0.5) * SIDE as f64);
            if age >= 100 && [column, row].iter().all(|part| (0.0..SIDE as f64).contains(part)) {
                hits[row as usize * SIDE + column as usize] += 1.0;
            }
        }
    }
    normalized(hits)
}

#[test]
fn x_rays_match_the_plain_game_from_several_sides() {
    let folder = Folder::new();
    folder.write("shears.ifs", shears_file());
    // The first map stretches, so there is no bound and there are no pieces.
    folder.write("loose.txt", "0 -1.1 0 0 0 .4 .5 0 0 .3 0 0 .3\n.4 0 0 0 .4 0 0 0 .4 0 .5 -.6 .5\n1.02 0 0 0 .3 0 0 0 .3 0 -.6 .7 .2");
    let no_repeat: Step = |point, last, _, draw| {
        *last = (*last + 1 + (3.0 * draw) as usize) % 4;
        point.midpoint(CORNERS[*last])
    };
    let swept: Step = |point, _, walker_draw, draw| {
        point.lerp(CORNERS[(4.0 * draw) as usize], 0.4 + 0.3 * walker_draw)
    };
    let sponge: Step = |point, _, _, draw| {
        let grid =
            (0..27).map(|n| dvec3(f64::from(n % 3), f64::from(n / 3 % 3), f64::from(n / 9)) - 1.0);
        let target =
            grid.filter(|target| target.length_squared() > 1.0).nth((20.0 * draw) as usize);
        point.lerp(target.unwrap() / 3f64.sqrt(), 2.0 / 3.0)
    };
    let loose: Step = |DVec3 { x, y, z }, _, _, draw| match draw {
        ..0.3 => dvec3(0.3 - 1.1 * y, 0.4 * z, 0.5 * x),
        ..0.8 => dvec3(0.4 * x, 0.4 * y + 0.5, 0.4 * z - 0.6),
        _ => dvec3(1.02 * x, 0.3 * y - 0.6, 0.3 * z + 0.7),
    };
    let cases: [(String, Step, [f64; 2], f64); 9] = [
        (format!("{TETRAHEDRON} --color none"), toward_a_corner, [31.0, -17.0], 0.0),
        (
            format!("{TETRAHEDRON} --color none --perspective 0.6"),
            toward_a_corner,
            [-70.0, 40.0],
            0.6 / 3f64.sqrt(),
        ),
        (format!("{TETRAHEDRON} --forbid 0 --color none"), no_repeat, [200.0, 55.0], 0.0),
        (format!("{TETRAHEDRON} --cut 0.4..0.7"), swept, [25.0, 10.0], 0.0),
        ("menger".to_owned(), sponge, [40.0, 25.0], 0.0),
        ("shears.ifs --color none".to_owned(), sheared, [-115.0, 70.0], 0.0),
        ("shears.ifs --color history:7".to_owned(), sheared, [0.0, 0.0], 0.0),
        ("shears.ifs --sampler even".to_owned(), sheared, [50.0, -30.0], 0.0),
        ("loose.txt --color none".to_owned(), loose, [60.0, 20.0], 0.0),
    ];
    for (game, step, [yaw, pitch], convergence) in cases {
        let expected = x_ray(step, [yaw, pitch], convergence);
        for backend in backends() {
            let view =
                format!("--yaw {yaw} --pitch {pitch} --center 0.1,0.2 --span 4 --size {SIDE}");
            let (found, _) = folder.density(&format!(
                "render {game} {view} --points 6e6 --backend {}",
                backend.name()
            ));
            let error = total_variation(&found, &expected);
            assert!(error < 0.01, "{game} on {backend:?}: {error}");
        }
    }
}

#[test]
fn the_tetrahedron_fills_a_square_evenly_along_two_edges_midpoints() {
    let folder = Folder::new();
    for backend in backends() {
        let view = format!(
            "--center 0,0 --span {} --size 32 --color none --backend {}",
            2.0 / 3f64.sqrt(),
            backend.name()
        );
        let (found, report) = folder.density(&format!(
            "render --polyhedron tetrahedron {view} --points 4e6 --sampler even"
        ));
        assert!(found.iter().all(|share| (share * 1024.0 - 1.0).abs() < 0.02), "{backend:?}");
        assert!(number(&report["pieces"]) >= 4.0 && number(&report["hits"]) > 3.999e6);
    }
}

#[test]
fn a_flame_in_space_and_the_same_affine_maps_share_their_camera() {
    let folder = Folder::new();
    let map = |corner: DVec3| {
        format!(
            "[[map]]\nscale = 0.5\noffset = {:?}\nvariations = {{ linear3D = 1 }}\n",
            (corner / 2.0).to_array()
        )
    };
    folder.write("flame.toml", format!("fuse = 100\n{}", CORNERS.map(map).concat()));
    for backend in backends() {
        let view = format!(
            "--yaw -70 --pitch 40 --center 0.1,0.2 --span 4 --size {SIDE} --backend {}",
            backend.name()
        );
        let (found, _) =
            folder.density(&format!("render flame.toml {view} --perspective 0.5 --points 6e6"));
        // A flame's radius is judged from a sample.
        let error =
            total_variation(&found, &x_ray(toward_a_corner, [-70.0, 40.0], 0.5 / 3f64.sqrt()));
        assert!(error < 0.03, "{backend:?}: {error}");
    }
}

#[test]
fn info_gives_exact_moments_and_dimensions() {
    let folder = Folder::new();
    let point = |value: &serde_json::Value| DVec3::from([0, 1, 2].map(|axis| number(&value[axis])));
    for (game, dimension) in
        [("tetrahedron", 2.0), ("menger", 20f64.log(3.0)), ("--polyhedron icosahedron", 2.581_926)]
    {
        let facts = folder.json(&format!("info {game}"));
        assert!((number(&facts["dimension"]) - dimension).abs() < 1e-6, "{game}");
        assert_eq!(facts["dimension_is_upper_bound"], false, "{game}");
        assert!(point(&facts["mean"]).length() < 1e-12, "{game}");
    }
    assert_eq!(
        folder.json("info --polyhedron octahedron --ratio 0.6")["dimension_is_upper_bound"],
        true
    );
    // Each coordinate is a sum of independent halves, quarters and so on.
    let facts = folder.json(&format!("info {TETRAHEDRON} --weights 4,3,2,1"));
    let mean = dvec3(0.4, 0.2, 0.0);
    assert!(point(&facts["mean"]).abs_diff_eq(mean, 1e-12));
    assert!(point(&facts["std"]).abs_diff_eq(((1.0 - mean * mean) / 3.0).map(f64::sqrt), 1e-12));
    assert!(
        point(&facts["bounds"]["min"]).abs_diff_eq(DVec3::NEG_ONE, 1e-9)
            && facts["bounds"]["proven"] == true
    );
    // With no repeats, successive corners correlate by -1/3.
    let ruled = folder.json(&format!("info {TETRAHEDRON} --forbid 0"));
    assert!(point(&ruled["std"]).abs_diff_eq(DVec3::splat((5f64 / 21.0).sqrt()), 1e-9));
}

/// The levels of the green channel within `radius` pixels of a place.
fn around(picture: &Picture, [column, row]: [usize; 2], radius: usize) -> Vec<f64> {
    let square = (row - radius..=row + radius)
        .flat_map(|row| (column - radius..=column + radius).map(move |column| (column, row)));
    square.map(|(column, row)| picture.at(column, row)[1]).collect()
}

fn mean(levels: &[f64]) -> f64 {
    levels.iter().sum::<f64>() / levels.len() as f64
}

#[test]
fn a_solid_cube_has_smooth_faces_of_three_shades_and_a_soft_edge() {
    let folder = Folder::new();
    let pictures = backends().into_iter().map(|backend| {
        let view =
            "--yaw -45 --pitch 35.26439 --center 0,0 --span 2 --size 96 --background transparent";
        let cube = folder.picture(&format!(
            "render --polyhedron cube --shading solid --ink #bbb {view} --backend {}",
            backend.name()
        ));
        let faces = [[48, 25], [28, 59], [68, 59]].map(|middle| around(&cube, middle, 7));
        for face in &faces {
            let errors: Vec<f64> = face.iter().map(|level| (level - mean(face)).abs()).collect();
            let is_smooth = mean(&errors) < 2.0 && errors.iter().all(|&error| error < 8.0);
            assert!(is_smooth, "{backend:?}: {face:?}");
        }
        let [top, left, right] = faces.map(|face| mean(&face));
        assert!(top > left + 10.0 && left > right + 20.0 && right > 50.0, "{top} {left} {right}");
        // A hexagon of area 4/√3. A cell that is partly covered counts whole.
        let covers = cube.pixels.iter().map(|pixel| (pixel[3] / 255.0).powf(2.2));
        let area = covers.clone().sum::<f64>() / 48.0 / 48.0;
        assert!((1.0..1.025).contains(&(area * 3f64.sqrt() / 4.0)), "{area}");
        assert!(covers.filter(|cover| (0.1..0.9).contains(cover)).count() > 100);
        cube
    });
    let pictures: Vec<Picture> = pictures.collect();
    assert!(pictures.iter().all(|picture| picture.mean_difference(&pictures[0]) < 0.2));
}

#[test]
fn a_solid_shows_the_nearest_copies_by_every_way_of_plotting() {
    let folder = Folder::new();
    // The odd corners are in front. Those are red, and what is behind them is blue.
    let game = "--polyhedron cube --shading solid --palette blue,red,blue,red,blue,red,blue,red --span 1 --size 32";
    // Pieces of one colour, of many colours, and with too few points for a patch.
    let ways = [
        "--color history:0 --points 2e6",
        "--color history:11 --points 3e6",
        "--color history:0 --points 2e5 --span 0.01",
    ];
    for (backend, way) in backends().into_iter().flat_map(|backend| ways.map(|way| (backend, way)))
    {
        let game =
            if way.contains("--span") { game.replace("--span 1", "") } else { game.to_owned() };
        let [front, back] = [0, 180].map(|yaw| {
            let picture = folder
                .picture(&format!("render {game} {way} --yaw {yaw} --backend {}", backend.name()));
            picture.pixels.iter().filter(|pixel| pixel[0] > pixel[2]).count() as f64 / 1024.0
        });
        // Twelve maps back, a nearer point is only a little likelier to be red.
        let min_lead = if way.contains("history:11") { 0.05 } else { 0.999 };
        assert!(front - back > min_lead, "{way} on {backend:?}: {front}, {back}");
    }
}

#[test]
fn the_sponge_is_dark_in_its_holes_at_any_size_and_has_no_speckle() {
    let folder = Folder::new();
    let render = |flags: &str| {
        folder.picture(&format!("render menger --center 0,0 --span 2 --backend cpu {flags}"))
    };
    let (small, converged) =
        (render("--size 200"), render("--size 200 --points 2e8 --sampler even"));
    // Under the roof of the front hole, and on the face beside it: the two lie in parallel planes.
    let (inside, outside) =
        (mean(&around(&small, [80, 108], 2)), mean(&around(&small, [50, 100], 2)));
    assert!(inside < 0.7 * outside, "{inside} {outside}");
    // A speck is a pixel that shows what lies behind the surface, and is darker than all around it.
    let is_speck = |place: &[usize; 2]| {
        let darkest = around(&converged, *place, 1).into_iter().fold(255.0, f64::min);
        small.at(place[0], place[1])[1] < darkest - 30.0
    };
    let specks =
        (1..199).flat_map(|row| (1..199).map(move |column| [column, row])).filter(is_speck).count();
    assert!(small.mean_difference(&converged) < 2.5 && specks < 200 * 200 / 1000, "{specks}");
    let level = render("--size 600").mean() / small.mean();
    assert!((level - 1.0).abs() < 0.05, "{level}");
}

#[test]
fn tiles_checkpoints_and_shards_leave_a_solid_as_it_is() {
    let folder = Folder::new();
    for backend in backends() {
        let job = format!(
            "render tetrahedron --perspective 0.3 --size 90x120 --points 3e6 --backend {}",
            backend.name()
        );
        let whole = folder.picture(&job);
        assert!(folder.picture(&format!("{job} --tile-cells 14000")) == whole, "{backend:?}");
        let shards = [1, 2].map(|shard| format!("{}-{shard}.totals", backend.name()));
        for (shard, file) in (1..).zip(&shards) {
            folder.run(&format!("{job} --shard {shard}/2 --checkpoint {file} --tile-cells 20000"));
        }
        // The GPU engine lights with its own arithmetic.
        assert!(
            folder.picture(&format!("merge {}", shards.join(" "))).largest_difference(&whole)
                <= 1.0,
            "{backend:?}"
        );
        assert!(
            folder
                .fail(&format!("{job} --shading xray --shard 1/2 --checkpoint {}", shards[0]), 1)
                .contains("shading")
        );
    }
}

#[test]
fn systems_in_space_come_back_from_every_format_that_can_hold_them() {
    let folder = Folder::new();
    folder.write("shears.ifs", shears_file());
    let line = |row: &[f64; 13], order: [usize; 13]| {
        order.map(|place| row[place].to_string()).join(",") + "\n"
    };
    let table =
        |header: &str, order| header.to_owned() + &SHEARS.map(|row| line(&row, order)).concat();
    let usual = std::array::from_fn(|place| place);
    folder.write("bare.txt", table("", usual).replace(',', " "));
    folder.write("letters.csv", table("a,b,c,d,e,f,g,h,i,j,k,l,p\n", usual));
    folder.write(
        "named.csv",
        table(
            "p,m00,m01,m02,t_x,m10,m11,m12,t_y,m20,m21,m22,t_z\n",
            [12, 0, 1, 2, 9, 3, 4, 5, 10, 6, 7, 8, 11],
        ),
    );
    folder.write("list.py", format!("maps = {SHEARS:?}"));
    for file in ["a.toml", "a.ifs", "a.csv"] {
        folder.run(&format!("convert shears.ifs -o {file}"));
    }
    for file in [
        "shears.ifs",
        "a.toml",
        "a.ifs",
        "a.csv",
        "bare.txt",
        "letters.csv",
        "named.csv",
        "list.py",
    ] {
        let maps = folder.json(&format!("info {file}"))["maps"].clone();
        assert_eq!(maps.as_array().unwrap().len(), 3, "{file}");
        for (index, row) in SHEARS.iter().enumerate() {
            assert_eq!(
                maps[index]["matrix"],
                serde_json::json!(row[..9].chunks(3).collect::<Vec<_>>()),
                "{file}"
            );
            assert_eq!(maps[index]["offset"], serde_json::json!(row[9..12]), "{file}");
            assert!((number(&maps[index]["weight"]) - row[12]).abs() < 1e-12, "{file}");
        }
    }
    assert!(folder.fail("convert menger -o a.flame", 1).contains("maps of space"));

    // Fractint ends a 3D entry at a zero on the third or a later map.
    folder.run("convert --polyhedron tetrahedron --weights 1,1,0,2 -o zero.ifs");
    let weights = |file: &str| {
        [0, 1, 2, 3].map(|map| number(&folder.json(&format!("info {file}"))["maps"][map]["weight"]))
    };
    assert_eq!(weights("zero.ifs"), [0.25, 0.25, 0.5, 0.0]);
    let rows = [0.25, 0.25, 0.0, 0.5]
        .map(|weight| format!(".5 0 0 0 .5 0 0 0 .5 {weight} 0 1 {weight}\n"));
    folder.write("cut.ifs", format!("cut (3d) {{\n{}}}", rows.concat()));
    assert_eq!(weights("cut.ifs"), [0.25, 0.75, 0.0, 0.0]);
}

#[test]
fn a_point_cloud_lies_on_the_attractor_in_its_colours() {
    let folder = Folder::new();
    folder.run(&format!("convert {TETRAHEDRON} --color history:0 --palette red,lime,blue,#808080 --points 5000 -o cloud.ply"));
    let bytes = folder.read("cloud.ply");
    let (header, points) = bytes.split_at(bytes.len() - 15 * 5000);
    let header = String::from_utf8_lossy(header);
    assert!(
        header.starts_with("ply\nformat binary_little_endian 1.0\nelement vertex 5000\n")
            && header.ends_with("end_header\n")
    );
    let mut counts = [0; 4];
    for record in points.chunks(15) {
        let mut point = DVec3::from(
            [0, 4, 8].map(|at| f32::from_le_bytes(record[at..at + 4].try_into().unwrap()).into()),
        );
        // Going back from the nearest corner, a point of the attractor stays in the cube.
        for depth in 0..12 {
            let corner = (0..4)
                .max_by(|&a, &b| CORNERS[a].dot(point).total_cmp(&CORNERS[b].dot(point)))
                .unwrap();
            if depth == 0 {
                assert_eq!(record[12..], [[255, 0, 0], [0, 255, 0], [0, 0, 255], [128; 3]][corner]);
                counts[corner] += 1;
            }
            point = 2.0 * point - CORNERS[corner];
            assert!(point.abs().max_element() < 1.001);
        }
    }
    assert!(counts.iter().all(|count| (1130..1370).contains(count)), "{counts:?}");
}

#[test]
fn what_has_no_meaning_in_space_is_refused_or_warned_of() {
    let folder = Folder::new();
    folder.write("mixed.toml", "[[map]]\nscale = 0.5\noffset = [0, 0, 1]\n[[map]]\nscale = 0.5\n");
    for (arguments, code, cause) in [
        ("render mixed.toml", 1, "map 1 is a map of the plane"),
        ("render --vertices 0,0,0;1,1", 2, "vertex 1 has 2 numbers"),
        ("render --vertices 0,0,0;1,0,0;0,1,0;1,1,0 --targets faces", 2, "one plane"),
        ("render --polygon 5 --targets faces", 2, "only for a polyhedron"),
        ("render --polyhedron cube --targets sides", 2, "only for a polygon"),
        ("render --polyhedron cub", 2, "did you mean `cube`"),
        ("render menger --perspective 1", 2, "0 to 0.99"),
        ("render flame-bloom --shading solid", 2, "solid shading needs"),
        ("render rabbit --yaw 10", 2, "a Julia set has no yaw"),
        ("render menger --address 0,1", 1, "maps of the plane"),
    ] {
        let message = folder.fail(&format!("{arguments} -o a.png"), code);
        assert!(message.contains(cause), "{arguments}: {message}");
    }
    assert!(folder.fail("convert flame-bloom -o a.ply", 1).contains("a point cloud needs"));
    let warnings = errors(
        &folder.run("render menger --size 16 --points 1e4 --tone binary --backend cpu -o a.png"),
    );
    assert!(warnings.contains("--tone has no effect"), "{warnings}");
}

#[test]
fn scenes_in_space_can_be_built_in_rust() -> chaosgame::Result<()> {
    let cube = Polygon::polyhedron(Polyhedron::Cube).with_targets([Target::Faces, Target::Center]);
    let built =
        SceneBuilder::polygon(cube).with_yaw_and_pitch_degrees(10.0, 20.0).with_perspective(0.3);
    let text = "[polyhedron]\nname = 'cube'\ntargets = 'faces,center'\n[look]\nshading = 'solid'\n\
        [projection]\nyaw = 10\npitch = 20\nperspective = 0.3";
    assert_eq!(
        built.with_look(Look::default().with_shading(Shading::Solid)).build()?,
        Scene::from_toml(text)?
    );
    let map =
        Map::from_matrix_3d([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]], [1.0, 2.0, 3.0]);
    let text =
        "[[map]]\nmatrix = [[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]]\noffset = [1, 2, 3]";
    assert_eq!(SceneBuilder::maps([map]).build()?, Scene::from_toml(text)?);
    Ok(())
}
