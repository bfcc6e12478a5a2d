use super::*;

/// The words that a listing stores from $1000 on, or its error.
fn words(text: &str) -> Result<Vec<u16>, String> {
    let listing = Listing { origin: 0x1000, lines: SourceLine::split("t.s", text).unwrap(), folders: Vec::new() };
    let assembly = assemble(&[listing], Dialect::Scene).map_err(|cause| cause.to_string())?;
    let [(0x1000, bytes)] = &assembly.segments[0][..] else { panic!("{:x?}", assembly.segments) };
    Ok(bytes.as_chunks().0.iter().map(|&word| u16::from_be_bytes(word)).collect())
}

#[test]
fn numbers_have_four_radixes() {
    assert_eq!(words(" dc.w 10, $10, %10, @10, 0x10, 'AB'").unwrap(), [10, 16, 2, 8, 16, 0x4142]);
}

#[test]
fn each_operator_gives_what_a_motorola_assembler_gives() {
    for (expression, value) in [
        ("7-2-1", 4),
        ("7/2", 3),
        ("-7/2", 0xfffd),
        ("7%4", 3),
        ("6|3", 7),
        ("6!3", 7),
        ("6^3", 5),
        ("6&3", 2),
        ("$f0>>4", 15),
        ("1+1<<4", 17),
        ("(1+1)<<4", 32),
        ("1|2^3&6", 1),
        ("2<2", 0),
        ("2<=2", 0xffff),
        ("3>2", 0xffff),
        ("1>=2", 0),
        ("2=1+1", 0xffff),
        ("2<>2", 0),
    ] {
        assert_eq!(words(&format!(" dc.w {expression}")).unwrap(), [value], "{expression}");
    }
}

#[test]
fn data_is_big_endian_and_aligned() {
    assert_eq!(words(" dc.b 1\n dc.l $12345678\n dcb.w 2,7\n ds.w 1").unwrap(), [0x100, 0x1234, 0x5678, 7, 7, 0]);
    assert_eq!(words(" dc.w 1\n cnop 0,8\nhere dc.w here").unwrap(), [1, 0, 0, 0, 0x1008]);
}

#[test]
fn a_label_may_come_later_and_may_move() {
    assert_eq!(words(" dc.w last\n ds.w gap\nlast dc.w *\ngap equ 2").unwrap(), [0x1006, 0, 0, 0x1006]);
}

#[test]
fn macros_repeats_and_conditions_nest() {
    let text = "pair macro\n dc.w \\1,\\2\n endm\nn set 0\n rept 3\n ifeq n-1\n pair 9,n\n else\n dc.w n\n endc\nn set n+1\n endr";
    assert_eq!(words(text).unwrap(), [0, 9, 1, 2]);
}

#[test]
fn each_condition_holds_on_its_side_of_zero() {
    for (directive, taken) in [
        ("ifeq", &[0][..]),
        ("ifne", &[0xffff, 1]),
        ("ifgt", &[1]),
        ("ifge", &[0, 1]),
        ("iflt", &[0xffff]),
        ("ifle", &[0xffff, 0]),
    ] {
        let text = [-1, 0, 1].map(|n| format!(" {directive} {n}\n dc.w {n}\n endc\n")).concat();
        assert_eq!(words(&text).unwrap(), taken, "{directive}");
    }
}

#[test]
fn a_value_that_is_not_sure_is_an_error_with_its_line() {
    for (text, cause) in
        [("ff", "ff"), ("0ff", "needs a `$`"), ("65536", "16 bits"), ("-32769", "16 bits"), ("1<<64", "shift")]
    {
        let error = words(&format!(" dc.w 0\n dc.w {text}")).unwrap_err();
        assert!(error.starts_with("t.s:2: ") && error.contains(cause), "{error}");
    }
}
