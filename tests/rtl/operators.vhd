-- An entity with Denise's ports that uses as much of VHDL as a core might. Green says which result
-- is on red, and blue sums them all.
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

package Parts is
    subtype byte is unsigned(7 downto 0);
    type bytes is array (natural range <>) of byte;
    type pair is record
        left, right : byte;
        valid       : std_logic;
    end record;
    type phase is (idle, fetch, shift, done, rest);
    function reversed(value : byte) return byte;
end package;

package body Parts is
    function reversed(value : byte) return byte is
        variable result : byte;
    begin
        for i in value'range loop
            result(i) := value(7 - i);
        end loop;
        return result;
    end function;
end package body;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.Parts.all;

entity Stage is
    generic (STEP : integer := 1);
    port (clk : in std_logic; input : in pair; output : out byte := x"00");
end entity;

architecture rtl of Stage is
begin
    output <= input.left + STEP when rising_edge(clk) and input.valid = '1';
end architecture;

library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;
use work.Parts.all;

entity denise is
    port (
        clk, clk7_en, cck, strhor : in std_logic;
        reg_address_in            : in std_logic_vector(8 downto 1);
        data_in                   : in std_logic_vector(15 downto 0);
        data_out                  : out std_logic_vector(15 downto 0);
        red, green, blue          : out std_logic_vector(7 downto 0)
    );
end entity;

architecture rtl of denise is
    constant TABLE : bytes(0 to 7) := (x"11", x"25", x"3a", x"47", x"5c", x"69", x"7e", x"83");
    constant WIDE  : unsigned(47 downto 0) := x"123456789abc";
    signal r       : bytes(0 to 47) := (others => x"00");
    signal a, b    : byte := x"00";
    signal sa, sb  : signed(7 downto 0) := x"01";
    signal reg     : byte := x"c3";
    signal ram     : bytes(0 to 7) := (3 => x"77", 6 => x"66", others => x"00");
    signal down    : bytes(5 downto 2) := (others => x"00");
    signal long    : unsigned(47 downto 0) := WIDE;
    signal both    : pair := (x"00", x"00", '0');
    signal state   : phase := idle;
    signal clear   : std_logic := '0';
    signal pick    : natural range 0 to 47 := 0;
    signal started : boolean := false;
    signal cleared : byte := x"3c";
    signal held, late, first, second : byte := x"00";
begin
    data_out <= (others => '0');
    sa <= signed(a);
    sb <= signed(b or x"01");
    both <= (a, b, clk7_en);
    one : entity work.Stage port map (clk, both, first);
    two : entity work.Stage generic map (STEP => 5) port map (clk => clk, input => both, output => second);

    process (clk)
        variable temporary : byte;
    begin
        if rising_edge(clk) then
            started <= true;
            a <= a + unsigned(data_in(7 downto 0)) + 1;
            b <= (b xor unsigned(data_in(15 downto 8))) + unsigned(reg_address_in);
            pick <= 0 when pick = 47 else pick + 1;
            clear <= strhor and a(0);
            temporary := a xor reg;
            temporary(to_integer(b(2 downto 0))) := a(7);
            reg <= temporary;
            if cck = '1' then
                ram(to_integer(a(2 downto 0))) <= b;
                down(2 + to_integer(b(1 downto 0))) <= a;
            end if;
            held <= ram(to_integer(b(2 downto 0)));
            long <= long(46 downto 0) & a(1) when a(2) = '1' else long xor WIDE;
            long(8 * to_integer(b(1 downto 0)) + 7 downto 8 * to_integer(b(1 downto 0))) <= a;
            case state is
                when idle => state <= fetch;
                when fetch | shift => state <= done when a(3) = '1' else shift;
                when others => state <= idle;
            end case;
            assert a /= b report "assertions are not for synthesis" severity note;
        end if;
    end process;

    process (clk, clear)
    begin
        if clear = '1' then
            cleared <= x"a5";
        elsif rising_edge(clk) then
            cleared <= cleared + a;
        end if;
    end process;

    late <= a when falling_edge(clk) and started;

    process (all)
        variable n : integer range -128 to 127;
    begin
        n := to_integer(sa);
        r(0) <= a + b;
        r(1) <= a - b;
        r(2) <= resize(a * b, 8);
        r(3) <= unsigned(resize(shift_right(sa * sb, 8), 8));
        r(4) <= a / (b or x"01");
        r(5) <= a mod (b or x"01");
        r(6) <= unsigned(resize(resize(sa, 9) / sb, 8));
        r(7) <= unsigned(sa rem sb);
        r(8) <= unsigned(sa mod sb);
        r(9) <= unsigned(abs sa);
        r(10) <= unsigned(-sa);
        r(11) <= shift_left(a, to_integer(b(3 downto 0)));
        r(12) <= shift_right(a, to_integer(b(3 downto 0)));
        r(13) <= unsigned(shift_right(sa, to_integer(b(3 downto 0))));
        r(14) <= rotate_left(a, 3);
        r(15) <= rotate_right(a, to_integer(b(2 downto 0)));
        r(16) <= a when sa < sb else b;
        r(17) <= a when sa >= -5 else b;
        r(18) <= a when a <= b else not b;
        r(19) <= minimum(a, b);
        r(20) <= unsigned(maximum(sa, sb));
        r(21) <= (a nand b) xor (a nor b);
        r(22) <= a xnor b;
        r(23) <= (0 => or a(2 downto 0), 1 => and a(1 downto 0), 2 => xor a, others => a(7));
        r(24) <= reversed(a);
        r(25) <= TABLE(to_integer(a(2 downto 0)));
        r(26) <= ram(to_integer(a(5 downto 3)));
        r(27) <= down(2 + to_integer(a(1 downto 0)));
        r(28) <= held;
        r(29) <= reg;
        r(30) <= long(47 downto 40) xor long(19 downto 12);
        r(31) <= long(to_integer(a(4 downto 0)) + 7 downto to_integer(a(4 downto 0)));
        r(32) <= (others => long(to_integer(a(4 downto 0))));
        r(33) <= to_unsigned(phase'pos(state), 8);
        r(34) <= cleared;
        r(35) <= late;
        r(36) <= first xor second;
        r(37) <= unsigned(to_signed(n / 4, 8));
        r(38) <= to_unsigned(n mod 8, 8);
        r(39) <= unsigned(to_signed(n mod 7 + n rem 5, 8));
        r(40) <= unsigned(resize(sa(3 downto 0), 8));
        case a(2 downto 0) is
            when "001" | "011" => r(41) <= b; r(42) <= x"01";
            when "100" => r(41) <= x"10"; r(42) <= x"02";
            when others => r(41) <= not b; r(42) <= x"f0";
        end case;
        case to_integer(b) is
            when 0 to 40 => r(43) <= x"01";
            when 200 => r(43) <= a;
            when others => r(43) <= x"00";
        end case;
        case a(1 downto 0) is
            when "01" => r(44) <= x"44";
            when "10" => r(44) <= b;
            when others => r(44) <= unsigned(reg_address_in);
        end case;
        r(45) <= a when b(7) and not b(5) else b;
        r(46) <= resize(shift_right(WIDE, to_integer(a(4 downto 0))), 8);
        r(47) <= a(3 downto 0) & b(7 downto 4);
    end process;

    process (all)
        variable sum : byte;
    begin
        sum := x"00";
        for i in r'range loop
            sum := sum + r(i);
        end loop;
        blue <= std_logic_vector(sum);
    end process;
    red <= std_logic_vector(r(pick));
    green <= std_logic_vector(to_unsigned(pick, 8));
end architecture;
