//! The `-f` lists of simulators.

use super::Item;

pub(super) fn items(text: &str) -> Vec<Item> {
    let lines = text.lines().map(|line| line.split("//").next().unwrap_or_default());
    // An apostrophe is part of a Verilog number, not a quote.
    let mut words = lines.flat_map(|line| shlex::split(&line.replace('\'', "\\'")).unwrap_or_default());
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
    items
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
        assert_eq!(items("+incdir+a +define+X=4'd1+Y // -DNO\n-DZ=1+2 -Wall -f more.txt\n\"my rtl/b.v\""), expected);
    }
}
