-- A Denise on the Minimig bus with one bitplane, two colours, no sprites and no collisions.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity Denise is
    generic (INVERTED : boolean := false);
    port (
        clk, clk7_en, c1, c3, cck, strhor, blank, display_fetch, a1k, ecs, aga : in std_logic;
        reg_address_in   : in std_logic_vector(8 downto 1);
        data_in          : in std_logic_vector(15 downto 0);
        chip48           : in std_logic_vector(47 downto 0);
        fetch_word       : in std_logic_vector(1 downto 0);
        data_out         : out std_logic_vector(15 downto 0);
        red, green, blue : out std_logic_vector(7 downto 0)
    );
end entity;

architecture rtl of Denise is
    signal x, start, stop         : unsigned(8 downto 0) := (others => '0');
    signal background, foreground : std_logic_vector(11 downto 0) := x"000";
    signal shown                  : std_logic_vector(11 downto 0) := x"000";
    signal word, shifter          : std_logic_vector(15 downto 0) := x"0000";
    signal loads                  : std_logic_vector(2 downto 0) := "000";
    signal inside                 : boolean := false;
begin
    data_out <= x"8000" when reg_address_in = x"07" else x"0000";
    red <= shown(11 downto 8) & x"0";
    green <= shown(7 downto 4) & x"0";
    blue <= shown(3 downto 0) & x"0";

    process (clk)
    begin
        if rising_edge(clk) and clk7_en = '1' then
            x <= x + 1;
            if strhor = '1' then
                x <= to_unsigned(1, 9);
            end if;
            loads <= loads(1 downto 0) & '0';
            case reg_address_in is
                when x"47" => start <= '0' & unsigned(data_in(7 downto 0));
                when x"48" => stop <= '1' & unsigned(data_in(7 downto 0));
                when x"c0" => background <= data_in(11 downto 0);
                when x"c1" => foreground <= data_in(11 downto 0);
                when x"88" => word <= data_in; loads(0) <= '1';
                when others => null;
            end case;
            if loads(2) = '1' then
                shifter <= word;
            else
                shifter <= shifter(14 downto 0) & '0';
            end if;
            inside <= x = start or (inside and x /= stop);
            if inside and (shifter(15) = '1') /= INVERTED then
                shown <= foreground;
            else
                shown <= background;
            end if;
        end if;
    end process;
end architecture;
