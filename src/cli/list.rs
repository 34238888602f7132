//! `chaosgame list`.

use super::console;
use crate::formats::presets;
use crate::scene::Scene;
use serde_json::json;

#[derive(clap::Args)]
pub struct Args {
    /// Print the list as one JSON object
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let scenes = presets::names().map(|name| Ok((name, Scene::preset(name)?)));
    let scenes = scenes.collect::<crate::Result<Vec<_>>>()?;
    if args.json {
        let entry = |(name, scene): &(&str, Scene)| json!({"name": name, "title": scene.name, "description": scene.description});
        return console::print(json!({"presets": scenes.iter().map(entry).collect::<Vec<_>>()}));
    }
    let rows: Vec<_> =
        scenes.into_iter().map(|(name, scene)| vec![name.to_owned(), scene.description]).collect();
    console::print(console::table(&rows, 2))
}
