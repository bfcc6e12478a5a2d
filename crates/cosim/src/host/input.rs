//! The buttons and keys that the user has asked to be pressed.

use std::fmt;
use std::str::FromStr;

/// A press lasts so many frames.
pub const HELD_FRAMES: i32 = 10;

/// The keyboard's rows, each with the code of its first key.
const ROWS: [(u8, &str); 6] = [
    (0x01, "1 2 3 4 5 6 7 8 9 0"),
    (0x10, "q w e r t y u i o p"),
    (0x20, "a s d f g h j k l"),
    (0x31, "z x c v b n m"),
    (0x40, "space backspace tab enter return esc del"),
    (0x4c, "cursor-up cursor-down cursor-right cursor-left f1 f2 f3 f4 f5 f6 f7 f8 f9 f10"),
];
const RELEASED: u8 = 0x80;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Control {
    LeftButton,
    RightButton,
    Fire,
    /// By its raw code.
    Key(u8),
    /// The two disks change places.
    Swap,
}

fn names() -> impl Iterator<Item = (&'static str, Control)> {
    let left = ["left", "mouse", "click", "lmb"].map(|name| (name, Control::LeftButton));
    let others = [
        ("right", Control::RightButton),
        ("rmb", Control::RightButton),
        ("fire", Control::Fire),
        ("swap", Control::Swap),
    ];
    let keys = ROWS.into_iter().flat_map(|(first, row)| row.split(' ').zip((first..).map(Control::Key)));
    left.into_iter().chain(others).chain(keys)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Press {
    pub control: Control,
    pub frame: i32,
}

impl FromStr for Press {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (what, frame) = text.split_once('@').ok_or("write WHAT@FRAME, such as left@200")?;
        let frame: u16 = frame.parse().map_err(|_| format!("`{frame}` is not a frame from 0 to 65535"))?;
        let by_name = names().find(|(name, _)| name.eq_ignore_ascii_case(what)).map(|(_, control)| control);
        let code = what.strip_prefix("0x").and_then(|digits| u8::from_str_radix(digits, 16).ok());
        let control = by_name.or(code.filter(|&code| code < RELEASED).map(Control::Key)).ok_or_else(|| {
            format!(
                "`{what}` is not left, right, fire, swap, a key such as a, space or f1, or a key's code such as 0x45"
            )
        })?;
        Ok(Self { control, frame: frame.into() })
    }
}

impl fmt::Display for Press {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match names().find(|&(_, control)| control == self.control) {
            Some((name, _)) => f.write_str(name)?,
            None => {
                let Control::Key(code) = self.control else { return Err(fmt::Error) };
                write!(f, "{code:#04x}")?;
            }
        }
        write!(f, "@{}", self.frame)
    }
}

#[derive(Default)]
pub struct Input {
    pub presses: Vec<Press>,
    /// Codes that the keyboard has yet to send.
    codes: std::collections::VecDeque<u8>,
}

impl Input {
    pub fn is_held(&self, control: Control, frame: i32) -> bool {
        self.presses.iter().any(|press| press.control == control && (0..HELD_FRAMES).contains(&(frame - press.frame)))
    }

    /// What the keyboard sends as this frame begins, as a CIA's serial register gets it.
    pub fn key_byte(&mut self, frame: i32) -> Option<u8> {
        for press in &self.presses {
            match (press.control, frame - press.frame) {
                (Control::Key(code), 0) => self.codes.push_back(code),
                (Control::Key(code), HELD_FRAMES) => self.codes.push_back(code | RELEASED),
                _ => {}
            }
        }
        self.codes.pop_front().map(|code| !code.rotate_left(1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_press_is_read_in_any_case_and_written_so_that_it_reads_back() {
        for (text, control, written) in [
            ("Click@7", Control::LeftButton, "left@7"),
            ("ESC@7", Control::Key(0x45), "esc@7"),
            ("f10@7", Control::Key(0x59), "f10@7"),
            ("0x60@7", Control::Key(0x60), "0x60@7"),
        ] {
            let press: Press = text.parse().unwrap();
            assert_eq!((press, press.to_string().as_str()), (Press { control, frame: 7 }, written));
        }
        assert!(["left", "left@-1", "wheel@3", "0x80@3"].iter().all(|text| text.parse::<Press>().is_err()));
    }
}
