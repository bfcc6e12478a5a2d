//! JUnit XML: a suite for each target, a case for each scene.

use super::printable;
use crate::formats::{Outcome, Results};
use crate::gate::{self, Status};
use cosim::Target;
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};
use std::collections::BTreeSet;
use std::io::{self, Write};

/// The child element that a status gives a case.
fn element(status: Status) -> Option<&'static str> {
    match status {
        Status::Pass => None,
        Status::Disputed | Status::Waived | Status::Known => Some("system-out"),
        Status::Skipped => Some("skipped"),
        Status::Untested | Status::Unsupported | Status::Error => Some("error"),
        Status::Lost | Status::Mismatch => Some("failure"),
    }
}

fn counts(outcomes: &[&Outcome], with_skipped: bool) -> Vec<(&'static str, String)> {
    let of = |name: &str| outcomes.iter().filter(|outcome| element(outcome.status) == Some(name)).count().to_string();
    let mut all = vec![("tests", outcomes.len().to_string()), ("failures", of("failure")), ("errors", of("error"))];
    if with_skipped {
        all.push(("skipped", of("skipped")));
    }
    all
}

fn attributes<'a>(pairs: &'a [(&'a str, String)]) -> impl Iterator<Item = (&'a str, &'a str)> {
    pairs.iter().map(|(name, value)| (*name, value.as_str()))
}

pub fn write(out: &mut dyn Write, results: &Results) -> io::Result<()> {
    let mut xml = Writer::new_with_indent(out, b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let stamp = &results.stamp;
    let mut properties = vec![("format", stamp.format.to_string()), ("core", printable(&stamp.core.name))];
    properties.extend(stamp.core.commit.iter().map(|commit| ("commit", commit.clone())));
    properties.extend(stamp.tools.iter().map(|(tool, version)| (tool.as_str(), printable(version))));
    properties.push(("compared", super::compared(results.compared)));
    // A chip that was not checked is a case of its own, and so is a run that skipped everything,
    // so that no reader of this file sees a pass.
    let unchecked = results
        .unchecked
        .iter()
        .map(|(&chip, cause)| Outcome::new("binding", Target::alone(chip), Status::Error, Some(cause.clone())));
    let mut unchecked: Vec<Outcome> = unchecked.collect();
    if results.exit_code != gate::EXIT_PASS && unchecked.is_empty() && results.failing().next().is_none() {
        let message = Some("nothing was compared".into());
        unchecked.extend(stamp.targets.first().map(|&target| Outcome::new("run", target, Status::Untested, message)));
    }
    let targets: BTreeSet<Target> =
        stamp.targets.iter().copied().chain(unchecked.iter().map(Outcome::target)).collect();
    let all: Vec<&Outcome> = results.results.iter().chain(&unchecked).collect();
    xml.create_element("testsuites")
        .with_attribute(("name", "beamlock"))
        .with_attributes(attributes(&counts(&all, false)))
        .write_inner_content(|xml| {
            for &target in &targets {
                let outcomes: Vec<&Outcome> = all.iter().copied().filter(|outcome| outcome.target == target).collect();
                let suite = xml.create_element("testsuite").with_attribute(("name", target.name()));
                suite.with_attributes(attributes(&counts(&outcomes, true))).write_inner_content(|xml| {
                    xml.create_element("properties").write_inner_content(|xml| {
                        attributes(&properties).try_for_each(|(name, value)| {
                            xml.create_element("property")
                                .with_attributes([("name", name), ("value", value)])
                                .write_empty()
                                .map(drop)
                        })
                    })?;
                    outcomes.iter().try_for_each(|outcome| case(xml, outcome))
                })?;
            }
            Ok(())
        })?;
    writeln!(xml.get_mut())
}

fn case(xml: &mut Writer<&mut dyn Write>, outcome: &Outcome) -> io::Result<()> {
    let names = [("name", printable(&outcome.scene)), ("classname", format!("beamlock.{}", outcome.target))];
    let case = xml.create_element("testcase").with_attributes(attributes(&names));
    let Some(name) = element(outcome.status) else { return case.write_empty().map(drop) };
    let mut about = vec![("message", printable(&outcome.groups().join(", "))), ("type", outcome.status.name().into())];
    about.truncate(match name {
        "system-out" => 0,
        "skipped" => 1,
        _ => 2,
    });
    let text = outcome.to_string();
    case.write_inner_content(|xml| {
        xml.create_element(name).with_attributes(attributes(&about)).write_text_content(BytesText::new(&text)).map(drop)
    })
    .map(drop)
}
