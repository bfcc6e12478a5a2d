//! The projects that are XML: Lattice Diamond's, Vivado's, ISE's and Gowin's.
//! What is disabled, or only for simulation, is left out.

use super::{Item, tcl};
use crate::project::tree::stem;
use roxmltree::{Document, Node, ParsingOptions};

fn parse(text: &str) -> Result<Document<'_>, String> {
    // The text is decoded already, and Gowin's declaration gives a version that XML does not have.
    let text = text.trim_start();
    let body = text.strip_prefix("<?xml").and_then(|rest| rest.split_once("?>")).map_or(text, |(_, body)| body);
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(body, options).map_err(|cause| cause.to_string())
}

fn elements<'a, 'i>(under: Node<'a, 'i>, name: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    under.descendants().filter(move |node| node.tag_name().name() == name)
}

/// An attribute in any namespace; empty if it is not there.
fn attribute<'a>(node: Node<'a, '_>, name: &str) -> &'a str {
    node.attributes().find(|attribute| attribute.name() == name).map_or("", |attribute| attribute.value())
}

fn split(list: &str, separators: &[char], item: fn(String) -> Item) -> Vec<Item> {
    list.split(separators).map(str::trim).filter(|part| !part.is_empty()).map(|part| item(part.into())).collect()
}

/// The default implementation of a `.ldf`.
pub(super) fn lattice(text: &str) -> Result<Vec<Item>, String> {
    let document = parse(text)?;
    let root = document.root_element();
    let is_default = |node: &Node| attribute(*node, "title") == attribute(root, "default_implementation");
    let implementation = elements(root, "Implementation").find(is_default).or(elements(root, "Implementation").next());
    let implementation = implementation.ok_or("it has no Implementation")?;
    let mut items = Vec::new();
    let named = elements(implementation, "Option").map(|node| (attribute(node, "name"), attribute(node, "value")));
    let inline = elements(implementation, "Options").flat_map(|node| node.attributes()).map(|a| (a.name(), a.value()));
    for (name, value) in named.chain(inline) {
        match name.to_lowercase().as_str() {
            "top" => items.push(Item::Top(value.into())),
            "include path" => items.extend(split(value, &[';'], Item::IncludeDir)),
            "verilog_directives" => items.extend(split(value, &[';'], Item::Define)),
            _ => {}
        }
    }
    let is_built = |source: &Node| {
        !attribute(*source, "excluded").eq_ignore_ascii_case("true") && attribute(*source, "syn_sim") != "SimOnly"
    };
    let sources = elements(implementation, "Source").filter(is_built);
    for name in sources.map(|source| attribute(source, "name")) {
        // Clarity Designer's description of a block stands for the Verilog beside it.
        items.push(Item::File(name.strip_suffix(".sbx").map_or_else(|| name.into(), |block| format!("{block}.v"))));
    }
    Ok(items)
}

/// The design sources of the `.xpr` at `path`.
pub(super) fn vivado(path: &str, text: &str) -> Result<Vec<Item>, String> {
    let document = parse(text)?;
    let relative = |name: &str| name.replace("$PSRCDIR", &format!("{}.srcs", stem(path))).replace("$PPRDIR", ".");
    let has = |file: Node, name: &str, value: &str| {
        elements(file, "Attr").any(|attr| attribute(attr, "Name") == name && attribute(attr, "Val") == value)
    };
    let mut global = Vec::new();
    let mut items = Vec::new();
    let sets = elements(document.root(), "FileSet");
    for set in sets.filter(|set| matches!(attribute(*set, "Type"), "DesignSrcs" | "BlockSrcs")) {
        for file in elements(set, "File") {
            let says_use = elements(file, "Attr").any(|attr| attribute(attr, "Name") == "UsedIn");
            if has(file, "UserDisabled", "1") || (says_use && !has(file, "UsedIn", "synthesis")) {
                continue;
            }
            let list = if has(file, "IsGlobalInclude", "1") { &mut global } else { &mut items };
            list.push(Item::File(relative(attribute(file, "Path"))));
        }
        for node in set.descendants() {
            let name = attribute(node, "Name");
            let value = attribute(node, "Val");
            match (node.tag_name().name(), name) {
                ("Define", _) => items.push(Item::Define(format!("{name}={value}"))),
                ("Option", "TopModule") if attribute(set, "Type") == "DesignSrcs" => {
                    items.push(Item::Top(value.into()))
                }
                ("Option", "VerilogDir") => items.push(Item::IncludeDir(relative(value))),
                _ => {}
            }
        }
    }
    items.extend(run_options(&document, &relative));
    Ok([global, items].concat())
}

/// The macros and include folders among the further options of the synthesis run in use.
fn run_options(document: &Document, relative: &dyn Fn(&str) -> String) -> Vec<Item> {
    let is_synthesis = |run: &Node| attribute(*run, "Type").ends_with("Synth");
    let runs = Vec::from_iter(elements(document.root(), "Run").filter(is_synthesis));
    let Some(&run) = runs.iter().find(|run| attribute(**run, "State") == "current").or(runs.first()) else {
        return Vec::new();
    };
    let mut items = Vec::new();
    for option in elements(run, "Option").filter(|option| attribute(*option, "Id") == "MoreOptsStr") {
        let words = tcl::words(option.text().unwrap_or_default());
        for (flag, value) in words.iter().zip(words.iter().skip(1)) {
            // Tcl takes any abbreviation of a flag that is long enough.
            let is_flag = |name: &str| flag.len() > 4 && name.starts_with(flag);
            let values = tcl::words(tcl::unquoted(value)).into_iter().map(tcl::unquoted);
            if is_flag("-verilog_define") || is_flag("-define") {
                items.extend(values.map(|value| Item::Define(value.into())));
            } else if is_flag("-include_dirs") {
                items.extend(values.map(|value| Item::IncludeDir(relative(value))));
            }
        }
    }
    items
}

pub(super) fn ise(text: &str) -> Result<Vec<Item>, String> {
    let document = parse(text)?;
    let is_built = |file: &Node| {
        let mut uses = elements(*file, "association").map(|association| attribute(association, "name")).peekable();
        uses.peek().is_none() || uses.any(|name| name == "Implementation")
    };
    let files = elements(document.root(), "file").filter(is_built);
    let mut items: Vec<Item> = files.map(|file| Item::File(attribute(file, "name").into())).collect();
    for property in elements(document.root(), "property") {
        let value = attribute(property, "value");
        match attribute(property, "name") {
            "Implementation Top" => items.extend(value.split('|').nth(1).map(|name| Item::Top(name.into()))),
            "Verilog Macros" => items.extend(split(value, &['|'], Item::Define)),
            "Verilog Include Directories" => items.extend(split(value, &['|'], Item::IncludeDir)),
            _ => {}
        }
    }
    Ok(items)
}

pub(super) fn gowin(text: &str) -> Result<Vec<Item>, String> {
    let document = parse(text)?;
    let files = elements(document.root(), "File").filter(|file| attribute(*file, "enable") != "0");
    Ok(files.map(|file| Item::File(attribute(file, "path").into())).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(name: &str) -> Item {
        Item::File(name.into())
    }

    #[test]
    fn lattice_gives_its_default_implementation() {
        let text = r#"<?xml version="1.0" encoding="UTF-8"?><BaliProject default_implementation="b">
            <Implementation title="a"><Source name="other.v"/></Implementation>
            <Implementation title="b"><Options><Option name="VERILOG_DIRECTIVES" value="A=1;B"/></Options>
            <Source name="a.v"/><Source name="off.v" excluded="TRUE"/><Source name="tb.v" syn_sim="SimOnly"/>
            </Implementation></BaliProject>"#;
        assert_eq!(lattice(text).unwrap(), [Item::Define("A=1".into()), Item::Define("B".into()), file("a.v")]);
        assert!(lattice("<BaliProject>").is_err());
    }

    #[test]
    fn vivado_gives_what_synthesis_uses_with_global_includes_first() {
        let text = r#"<Project><FileSets><FileSet Name="sources_1" Type="DesignSrcs">
            <File Path="$PSRCDIR/a.v"><FileInfo><Attr Name="UsedIn" Val="synthesis"/></FileInfo></File>
            <File Path="$PPRDIR/sim.v"><FileInfo><Attr Name="UsedIn" Val="simulation"/></FileInfo></File>
            <File Path="$PPRDIR/off.v"><FileInfo><Attr Name="UserDisabled" Val="1"/></FileInfo></File>
            <File Path="$PPRDIR/../g.vh"><FileInfo><Attr Name="IsGlobalInclude" Val="1"/></FileInfo></File>
            <Config><Define Name="A" Val="1"/></Config></FileSet>
            <FileSet Type="SimulationSrcs"><File Path="$PPRDIR/tb.v"/></FileSet></FileSets></Project>"#;
        let expected = [file("./../g.vh"), file("board.srcs/a.v"), Item::Define("A=1".into())];
        assert_eq!(vivado("fpga/board.xpr", text).unwrap(), expected);
    }

    #[test]
    fn vivados_current_run_adds_its_options() {
        let run = |state: &str, options: &str| {
            format!(
                r#"<Run Type="Ft3:Synth" State="{state}"><Option Id="MoreOptsStr"><![CDATA[{options}]]></Option></Run>"#
            )
        };
        let current = run("current", "-verilog_define {A=1 B} -mode out_of_context -include_dirs $PPRDIR/i -verilog C");
        let items = vivado("a.xpr", &format!("<Project>{}{current}</Project>", run("", "-verilog_define OTHER")));
        let define = |text: &str| Item::Define(text.into());
        assert_eq!(items.unwrap(), [define("A=1"), define("B"), Item::IncludeDir("./i".into()), define("C")]);
    }

    #[test]
    fn ise_and_gowin_leave_out_what_is_not_built() {
        let text = r#"<project xmlns="u" xmlns:xil_pn="u"><files>
            <file xil_pn:name="a.v"><association xil_pn:name="Implementation"/></file>
            <file xil_pn:name="tb.v"><association xil_pn:name="BehavioralSimulation"/></file></files>
            <property xil_pn:name="Verilog Macros" xil_pn:value="A=1 | B"/></project>"#;
        assert_eq!(ise(text).unwrap(), [file("a.v"), Item::Define("A=1".into()), Item::Define("B".into())]);
        let text = r#"<?xml version="1" encoding="UTF-8"?><!DOCTYPE gowin-fpga-project>
            <Project><FileList><File path="a.v" enable="1"/><File path="b.v" enable="0"/></FileList></Project>"#;
        assert_eq!(gowin(text).unwrap(), [file("a.v")]);
    }
}
