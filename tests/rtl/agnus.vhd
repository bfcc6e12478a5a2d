-- An Agnus on the Minimig bus with a PAL beam and a Copper that has MOVE and WAIT, for lists in the first 64 KiB.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity agnus is
    port (
        clk, clk7_en, cck, reset, aen, rd, hwr, lwr, bls, disk_dmal, disk_dmas, ntsc, ecs, aga : in std_logic;
        audio_dmal, audio_dmas : in std_logic_vector(3 downto 0);
        address_in             : in std_logic_vector(8 downto 1);
        data_in                : in std_logic_vector(15 downto 0);
        data_out               : out std_logic_vector(15 downto 0) := x"0000";
        address_out            : out std_logic_vector(20 downto 1);
        reg_address_out        : out std_logic_vector(8 downto 1);
        dbr                    : out std_logic;
        dbwe                   : out std_logic := '0'
    );
end entity;

architecture rtl of agnus is
    type steps is (halted, jump, first, second, pause, compare);
    signal step                : steps := halted;
    signal slot, row           : natural := 0;
    signal location, pc, word1 : unsigned(15 downto 0) := x"0000";
begin
    dbr <= '1' when slot mod 2 = 0 and (step = first or step = second) else '0';
    address_out <= "00000" & std_logic_vector(pc(15 downto 1));
    reg_address_out <= std_logic_vector(word1(8 downto 1)) when step = second and word1(0) = '0' else x"46";

    process (clk)
    begin
        if rising_edge(clk) and clk7_en = '1' then
            if hwr = '1' and address_in = x"41" then
                location <= unsigned(data_in);
            elsif hwr = '1' and address_in = x"16" then
                row <= 256 + to_integer(unsigned(data_in(15 downto 8)));
                slot <= to_integer(unsigned(data_in(7 downto 0))) - 1;
                step <= halted;
            elsif cck = '1' then
                slot <= (slot + 1) mod 227;
                if slot = 226 then
                    row <= (row + 1) mod 313;
                    step <= jump when row = 312 else step;
                elsif slot mod 2 = 0 then
                    case step is
                        when halted => null;
                        when jump => pc <= location; step <= first;
                        when first => word1 <= unsigned(data_in); pc <= pc + 2; step <= second;
                        when second => pc <= pc + 2; step <= pause when word1(0) = '1' else first;
                        when pause => step <= compare;
                        when compare => step <= first when 256 * row + slot + 3 >= word1 else compare;
                    end case;
                end if;
            end if;
        end if;
    end process;
end architecture;
