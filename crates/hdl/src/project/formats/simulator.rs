//! The `-f` lists of simulators.

use super::Item;

/// A `/*` that is never closed, as in `rtl/*.v`, begins no comment.
fn without_comments(text: &str) -> String {
    let mut kept = String::new();
    let mut rest = text;
    while let Some(next) = rest.chars().next() {
        if let Some((_, after)) = rest.strip_prefix("/*").and_then(|comment| comment.split_once("*/")) {
            kept.push(' ');
            rest = after;
        } else if rest.starts_with("//") {
            rest = rest.trim_start_matches(|c| c != '\n');
        } else {
            kept.push(next);
            rest = &rest[next.len_utf8()..];
        }
    }
    kept
}

/// With the environment's value for each `$NAME`, `${NAME}` and `$(NAME)` that it has.
fn expanded(line: &str) -> String {
    let mut parts = line.split("$(");
    let mut text = parts.next().unwrap_or_default().to_string();
    for part in parts {
        text = text + "${" + &part.replacen(')', "}", 1);
    }
    shellexpand::env_with_context_no_errors(&text, |name| std::env::var(name).ok()).into()
}

/// A line as a shell would need it. An apostrophe is part of a Verilog number, and a backslash of a Windows path
/// unless it escapes a quote or a space, or continues the line.
fn escaped(line: &str) -> String {
    let doubled = line.trim_end().trim_end_matches('\\').replace('\\', r"\\");
    doubled.replace(r#"\\""#, r#"\""#).replace(r"\\ ", r"\ ").replace('\'', r"\'")
}

pub(super) fn items(text: &str) -> Result<Vec<Item>, String> {
    let mut words: Vec<String> = Vec::new();
    for line in without_comments(text).lines() {
        let plain = escaped(&expanded(line));
        words.extend(shlex::split(&plain).ok_or_else(|| format!("a quote is not closed in `{}`", line.trim()))?);
    }
    let mut words = words.into_iter();
    let mut items = Vec::new();
    while let Some(word) = words.next() {
        let parts = |list: &str| list.split('+').filter(|part| !part.is_empty()).map(String::from).collect::<Vec<_>>();
        if let Some(folders) = word.strip_prefix("+incdir+") {
            items.extend(parts(folders).into_iter().map(Item::IncludeDir));
        } else if let Some(macros) = word.strip_prefix("+define+") {
            items.extend(parts(macros).into_iter().map(Item::Define));
        } else {
            items.extend(match word.as_str() {
                "-y" | "-I" => words.next().map(Item::IncludeDir),
                "-D" => words.next().map(Item::Define),
                "-f" | "-F" | "-c" => words.next().map(Item::List),
                _ if word.starts_with("-I") => Some(Item::IncludeDir(word[2..].into())),
                _ if word.starts_with("-D") => Some(Item::Define(word[2..].into())),
                _ if word.starts_with(['-', '+']) => None,
                _ => Some(Item::File(word)),
            });
        }
    }
    Ok(items)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_styles_of_option_are_read() {
        let expected = [
            Item::IncludeDir("a".into()),
            Item::Define("X=4'd1".into()),
            Item::Define("Y".into()),
            Item::Define("Z=1+2".into()),
            Item::List("more.txt".into()),
            Item::File("my rtl/b.v".into()),
        ];
        assert_eq!(
            items("+incdir+a +define+X=4'd1+Y // -DNO\n-DZ=1+2 -Wall -f more.txt\n\"my rtl/b.v\"").unwrap(),
            expected
        );
    }

    #[test]
    fn no_line_is_dropped() {
        assert_eq!(items("+define+A \\\nb.v").unwrap(), [Item::Define("A".into()), Item::File("b.v".into())]);
        assert_eq!(items("a.v\n+define+B=\"x").unwrap_err(), "a quote is not closed in `+define+B=\"x`");
    }

    #[test]
    fn paths_may_have_backslashes_and_variables() {
        let text = r"rtl\a.v my\ rtl/b.v $(CARGO_PKG_NAME)/c.v ${CARGO_PKG_NAME}/d.v $NEVER_SET/e.v";
        let names = [r"rtl\a.v", "my rtl/b.v", "beamlock-hdl/c.v", "beamlock-hdl/d.v", "$NEVER_SET/e.v"];
        assert_eq!(items(text).unwrap(), names.map(|name| Item::File(name.into())));
    }

    #[test]
    fn comments_of_each_style_are_left_out() {
        let text = "/* +define+A\n old.v */ a.v // /* b.v\n# +define+B\nc.v/* -DC */ d/*.v";
        assert_eq!(items(text).unwrap(), ["a.v", "c.v", "d/*.v"].map(|name| Item::File(name.into())));
    }
}
