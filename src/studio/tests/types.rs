//! Writes the page's types, as TypeScript, from the JSON schemas of the Rust ones.

use std::{env, fs};

use schemars::generate::SchemaSettings;
use serde_json::Value;

use crate::studio::{
    composer::TreatmentAnswer,
    draft::DraftRequest,
    dropped::{LocateAnswer, LookAnswer, UploadHeader},
    music::MusicAnswer,
    pictures::{DrawMessage, PictureRequest},
    plot::PlotAnswer,
    questions::{EstimateAnswer, Question},
    routes::StudioCommand,
    search::{MinibrotAnswer, WayAnswer},
    state::StudioState,
    still::StillRequest,
    upload::UploadAnswer,
};

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/studio/page/types.d.ts");
const UPDATE: &str = "UPDATE_TYPES=1 cargo test --lib page_types";

fn typescript(schema: &Value) -> String {
    let union = |members: &Vec<Value>, name: &dyn Fn(&Value) -> String| {
        members.iter().map(name).collect::<Vec<_>>().join(" | ")
    };
    if let Some(path) = schema["$ref"].as_str() {
        path.rsplit('/').next().unwrap().into()
    } else if let Some(constant) = schema.get("const") {
        constant.to_string()
    } else if let Some(words) = schema["enum"].as_array() {
        union(words, &Value::to_string)
    } else if let Some(variants) = schema["oneOf"].as_array().or(schema["anyOf"].as_array()) {
        union(variants, &typescript)
    } else if let Some(kinds) = schema["type"].as_array() {
        union(kinds, &|kind| of_kind(kind, schema))
    } else {
        of_kind(&schema["type"], schema)
    }
}

fn of_kind(kind: &Value, schema: &Value) -> String {
    match (kind.as_str(), schema["properties"].as_object()) {
        (Some("integer"), _) => "number".into(),
        (Some("array"), _) => format!("Array<{}>", typescript(&schema["items"])),
        (Some("object"), None) => format!("Record<string, {}>", typescript(&schema["additionalProperties"])),
        (Some("object"), Some(fields)) => {
            let field = |(name, field): (&String, &Value)| {
                let is_required =
                    schema["required"].as_array().is_some_and(|all| all.contains(&name[..].into()));
                format!("{name}{}: {}", if is_required { "" } else { "?" }, typescript(field))
            };
            format!("{{ {} }}", fields.iter().map(field).collect::<Vec<_>>().join(", "))
        }
        (Some(plain), _) => plain.into(),
        (None, _) => "any".into(),
    }
}

#[test]
fn the_page_types_are_up_to_date() {
    // A request may leave out what is optional; an answer has it as null.
    let mut requests = SchemaSettings::default().for_deserialize().into_generator();
    let mut answers = SchemaSettings::default().for_serialize().into_generator();
    requests
        .subschema_for::<(StudioCommand, Question, PictureRequest, DraftRequest, StillRequest, UploadHeader)>(
        );
    answers.subschema_for::<(StudioState, MinibrotAnswer, EstimateAnswer, DrawMessage, LocateAnswer)>();
    answers
        .subschema_for::<(LookAnswer, WayAnswer, TreatmentAnswer, PlotAnswer, MusicAnswer, UploadAnswer)>();
    let mut types = requests.take_definitions(false);
    types.extend(answers.take_definitions(false));

    let mut text = format!(
        "// Generated from the Rust types of the same names, which have the comments.\n// {UPDATE}\n\n"
    );
    for (name, schema) in &types {
        text += &format!("export type {name} = {};\n", typescript(schema).replace("} | {", "}\n  | {"));
    }
    if env::var_os("UPDATE_TYPES").is_some() {
        fs::write(FILE, &text).unwrap();
    }
    assert_eq!(fs::read_to_string(FILE).unwrap().replace('\r', ""), text, "run `{UPDATE}`");
}
