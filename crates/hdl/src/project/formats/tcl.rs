//! Splits Tcl into commands and words. Nothing is run or substituted.

/// The commands of a script, without its comments. A word in braces may span lines.
pub fn commands(script: &str) -> Vec<&str> {
    let mut all = Vec::new();
    let mut rest = script.trim_start();
    while !rest.is_empty() {
        let is_comment = rest.starts_with('#');
        let end = if is_comment { rest.find('\n').unwrap_or(rest.len()) } else { end_of(rest, &['\n', ';']) };
        if !is_comment {
            all.push(&rest[..end]);
        }
        rest = rest[end..].trim_start_matches(|c: char| c.is_whitespace() || c == ';');
    }
    all
}

/// The words of a command, each with its quotes or braces. Brackets only separate words.
pub fn words(command: &str) -> Vec<&str> {
    const GAPS: [char; 5] = [' ', '\t', '\n', '[', ']'];
    let mut all = Vec::new();
    let mut rest = command.trim_start_matches(GAPS);
    while !rest.is_empty() {
        let (word, after) = rest.split_at(end_of(rest, &GAPS));
        all.push(word);
        rest = after.trim_start_matches(GAPS);
    }
    all
}

/// What is between a word's braces.
pub fn braced(word: &str) -> Option<&str> {
    word.strip_prefix('{').map(|inner| inner.strip_suffix('}').unwrap_or(inner))
}

pub fn unquoted(word: &str) -> &str {
    braced(word).or_else(|| word.strip_prefix('"')?.strip_suffix('"')).unwrap_or(word)
}

/// Where the first of `ends` is that stands outside braces and quotes. A quote ends with its line.
fn end_of(text: &str, ends: &[char]) -> usize {
    let mut depth = 0usize;
    let mut is_quoted = false;
    let mut is_escaped = false;
    for (at, c) in text.char_indices() {
        match c {
            '"' | '{' | '}' if is_escaped => {}
            '"' if depth == 0 => is_quoted = !is_quoted,
            '{' if !is_quoted => depth += 1,
            '}' if !is_quoted => depth = depth.saturating_sub(1),
            _ if depth == 0 && ends.contains(&c) && (!is_quoted || c == '\n') => return at,
            _ => {}
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    text.len()
}
