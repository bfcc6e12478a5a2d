-- Plays a log of one entity's ports to that entity's source, and reports the first output that differs.
-- A line is `i` and all inputs, or `o` and all outputs. beamlock fills in each at sign.
@
library ieee;
entity beamlock_replay is end;

architecture replay of beamlock_replay is
    subtype beamlock_level is ieee.std_logic_1164.std_ulogic;
    type beamlock_levels is array (natural range <>) of beamlock_level;
    use ieee.std_logic_1164.all;

    function beamlock_number(levels : beamlock_levels; is_signed : boolean) return integer is
        variable number : integer := 0;
    begin
        for at in levels'range loop
            if at = levels'left and is_signed then number := -boolean'pos(levels(at) = '1');
            else number := 2 * number + boolean'pos(levels(at) = '1');
            end if;
        end loop;
        return number;
    end;

    function beamlock_bits(value : integer; width : natural) return beamlock_levels is
        variable levels : beamlock_levels(1 to width);
        variable rest : integer := value;
    begin
        for at in width downto 1 loop
            if rest mod 2 = 1 then levels(at) := '1'; else levels(at) := '0'; end if;
            rest := (rest - rest mod 2) / 2;
        end loop;
        return levels;
    end;

    function beamlock_bits(value : boolean; width : natural) return beamlock_levels is
    begin return beamlock_bits(boolean'pos(value), 1); end;

    function beamlock_bits(value : bit; width : natural) return beamlock_levels is
    begin return beamlock_bits(bit'pos(value), 1); end;

    function beamlock_bits(value : beamlock_level; width : natural) return beamlock_levels is
    begin return (1 => value); end;

    -- Only a 0 or a 1 can differ. The rest comes from components that are not VHDL, or is a don't-care.
    procedure beamlock_hold(name : string; actual : beamlock_levels; logged : beamlock_levels; count : inout natural) is
        alias own : beamlock_levels(logged'range) is actual;
    begin
        for at in logged'range loop
            if own(at) = '0' or own(at) = '1' then
                count := count + 1;
                assert own(at) = logged(at) report "beamlock differs " & name severity failure;
            end if;
        end loop;
    end;

    @
begin
    beamlock_entity : entity work.@;

    process
        file beamlock_log : std.textio.text open read_mode is "ports.log";
        variable beamlock_line : std.textio.line;
        variable beamlock_in, beamlock_out, beamlock_own : beamlock_levels(1 to @);
        variable beamlock_count : natural := 0;

        procedure beamlock_take(levels : out beamlock_levels) is begin
            for at in 2 to beamlock_line'length loop
                if beamlock_line(at) = '1' then levels(at - 1) := '1'; else levels(at - 1) := '0'; end if;
            end loop;
        end;
    begin
        while not std.textio.endfile(beamlock_log) loop
            std.textio.readline(beamlock_log, beamlock_line);
            if beamlock_line(1) = 'i' then
                beamlock_take(beamlock_in);
                -- Vectors first: a flip-flop in the netlist has seen what changes together with its clock.
                @
            else
                beamlock_take(beamlock_out);
                @
            end if;
        end loop;
        report "beamlock compared " & integer'image(beamlock_count);
        wait;
    end process;
end;
