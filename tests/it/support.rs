use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const BEAMLOCK: &str = env!("CARGO_BIN_EXE_beamlock");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// One scene on the example Denise, which `Desk::break_attachment_if` can make it fail.
pub const ATTACH: &str = "check core --target denise --scene attach-pairs";

/// A recent version of `verilator` or `yosys`, which `scripts/test` installs.
pub fn recent(tool: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("recent").join(tool);
    assert!(path.exists(), "{} is missing; scripts/test installs it", path.display());
    path
}

/// A folder to run commands in.
pub struct Desk(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        let output = command
            .stdin(Stdio::null())
            .output()
            .unwrap_or_else(|cause| panic!("{command:?}: {cause}; scripts/test installs what is missing"));
        let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        assert!(!err.contains("panicked"), "{err}");
        Self { code: output.status.code().unwrap_or(-1), out, err }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn lacks(self, text: &str) -> Self {
        assert!(!self.out.contains(text) && !self.err.contains(text), "`{text}` is in:\n{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.out.contains(text) || self.err.contains(text), "`{text}` is not in:\n{}{}", self.out, self.err);
        self
    }
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A desk with the example core in `core`.
    pub fn with_core() -> Self {
        let desk = Self::new();
        desk.run("init core --example").exits(0);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        let folders = [Path::new(BEAMLOCK).parent().unwrap().into()]
            .into_iter()
            .chain(std::env::split_paths(&std::env::var_os("PATH").unwrap()).collect::<Vec<PathBuf>>());
        command.current_dir(self.path("")).env("PATH", std::env::join_paths(folders).unwrap());
        command.env_remove("CLICOLOR_FORCE").env("GIT_CONFIG_GLOBAL", "/dev/null");
        for role in ["AUTHOR", "COMMITTER"] {
            command.env(format!("GIT_{role}_NAME"), "test").env(format!("GIT_{role}_EMAIL"), "test@example.org");
        }
        command
    }

    pub fn beamlock(&self, arguments: &str) -> Command {
        let mut command = self.command(BEAMLOCK);
        command.args(shlex::split(arguments).unwrap());
        command
    }

    pub fn run(&self, arguments: &str) -> Ran {
        Ran::of(&mut self.beamlock(arguments))
    }

    /// Runs as on a machine that has no Yosys.
    pub fn run_without_yosys(&self, arguments: &str) -> Ran {
        Ran::of(self.beamlock(arguments).env("YOSYS", "no-such-yosys"))
    }

    /// Runs with the recent Yosys and Verilator.
    pub fn run_recent(&self, arguments: &str) -> Ran {
        Ran::of(self.beamlock(arguments).env("YOSYS", recent("yosys")).env("VERILATOR", recent("verilator")))
    }

    /// Runs with the tools on the `PATH`, and with the recent ones.
    pub fn run_both(&self, arguments: &str) -> [Ran; 2] {
        [self.run(arguments), self.run_recent(arguments)]
    }

    pub fn shell(&self, script: &str) -> Ran {
        Ran::of(self.command("bash").args(["-euo", "pipefail", "-c", script]))
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    #[track_caller]
    pub fn edit(&self, name: &str, find: &str, replace: &str) {
        let text = self.read(name);
        assert!(text.contains(find), "`{find}` is not in {name}");
        self.write(name, text.replacen(find, replace, 1));
    }

    /// Adds lines at the end of the example Denise.
    pub fn add_to_denise(&self, lines: &str) {
        self.edit("core/denise.sv", "endmodule", &format!("{lines}\nendmodule"));
    }

    /// Replaces the register that drives the example Denise's guns from `rgb`.
    pub fn replace_output_stage(&self, lines: &str) {
        self.edit("core/denise.sv", "always_ff @(posedge clk) {red, green, blue} <= rgb;", lines);
    }

    /// Gives an attached pair the wrong colours where the Verilog `condition` holds.
    pub fn break_attachment_if(&self, condition: &str) {
        let order = format!("(({condition}) ? {{osprm, even, odd}} : {{osprm, odd, even}})");
        self.edit("core/denise_priority.sv", "{osprm, odd, even}", &order);
    }

    /// Puts a named fault into the example core, or takes it out again.
    pub fn set_fault(&self, name: &str, on: bool) {
        let faults = faults();
        let fault = faults.iter().find(|fault| fault["name"].as_str() == Some(name)).unwrap();
        let [file, find, replace] = ["file", "find", "replace"].map(|key| fault[key].as_str().unwrap());
        if on {
            self.edit(&format!("core/{file}"), find, replace)
        } else {
            self.edit(&format!("core/{file}"), replace, find)
        }
    }
}

pub fn faults() -> Vec<toml::Value> {
    include_str!("../../rtl/faults.toml").parse::<toml::Table>().unwrap()["fault"].as_array().unwrap().clone()
}

/// A PNG's pixels as RGBA.
pub struct Image {
    pub width: usize,
    pub height: usize,
    pixels: Vec<[u8; 4]>,
}

impl Image {
    pub fn open(path: impl AsRef<Path>) -> Self {
        let mut reader = png::Decoder::new(std::io::Cursor::new(std::fs::read(path).unwrap())).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        let pixels = bytes
            .chunks(info.color_type.samples())
            .map(|p| [p[0], p[1], p[2], p.get(3).copied().unwrap_or(255)])
            .collect();
        Self { width: info.width as usize, height: info.height as usize, pixels }
    }

    pub fn at(&self, x: usize, y: usize) -> [u8; 4] {
        self.pixels[y * self.width + x]
    }

    pub fn rgb(&self, x: usize, y: usize) -> u32 {
        u32::from_be_bytes(self.at(x, y)) >> 8
    }
}

/// A built-in scene's file.
pub fn scene_text(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/vectors/{name}.json")).unwrap()
}

/// Ties off the example Agnus's ports that a display does not need.
pub const SPARE_AGNUS_PORTS: &str = ".bls(1'b0), .audio_dmal(4'd0), .audio_dmas(4'd0), .disk_dmal(1'b0), .disk_dmas(1'b0), \
    .dbwe(), .data_out(), .int3(), ._hsync(), ._vsync(), ._csync()";

/// The README's block of output that begins so.
pub fn readme_quote(start: &str) -> &'static str {
    let blocks = include_str!("../../README.md").split("```text\n");
    blocks.filter(|rest| rest.starts_with(start)).find_map(|rest| Some(rest.split_once("```")?.0)).unwrap()
}
