//! Built-in variations, and the same retyped as formulas.

use chaosgame::{Camera, Map, Scene, SceneBuilder};

/// Each variation's name, with a scene that has the built-in and one that has the formula.
pub fn scenes() -> impl Iterator<Item = (&'static str, [Scene; 2])> {
    include_str!("../fixtures/formulas/retyped.txt").lines().skip(1).map(|line| {
        let (built_in, formula) = line.split_once(" | ").unwrap();
        let mut words = built_in.split(' ');
        let name = words.next().unwrap();
        let pairs = words.map(|word| word.split_once('=').unwrap());
        let parameters = Vec::from_iter(pairs.map(|(name, value)| (name, value.parse().unwrap())));
        let built_in = |map: Map| map.with_variation(name, 0.8, &parameters).unwrap();
        (name, [bent_gasket(built_in), bent_gasket(|map| map.with_formula(formula, 0.8).unwrap())])
    })
}

/// Three halving maps, of which two are bent.
fn bent_gasket(bend: impl Fn(Map) -> Map) -> Scene {
    let [first, second, third] =
        [[-0.6, -0.5], [0.7, -0.3], [0.0, 0.6]].map(|offset| Map::similarity(0.5, 10.0, offset));
    let camera = Camera::default().with_center([0.0, 0.0]).unwrap().with_span(4.0);
    SceneBuilder::maps([bend(first), bend(second), third]).with_camera(camera).build().unwrap()
}
