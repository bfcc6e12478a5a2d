-- The stand-ins as VHDL components. This package takes the place of any vendor's package of them.
-- A design that declares a component itself can use the other stand-ins too.
library ieee;
use ieee.std_logic_1164.all;

package beamlock_components is
    component VHI port (Z : out std_logic); end component;
    component VLO port (Z : out std_logic); end component;

    component ODDRXE
        generic (GSR : string := "ENABLED");
        port (D0, D1, SCLK, RST : in std_logic; Q : out std_logic);
    end component;

    component ODDRX1F
        generic (GSR : string := "ENABLED");
        port (D0, D1, SCLK, RST : in std_logic; Q : out std_logic);
    end component;

    component SRL16E
        generic (INIT : bit_vector(15 downto 0) := x"0000");
        port (A0, A1, A2, A3, CE, CLK, D : in std_logic; Q : out std_logic);
    end component;

    component MULT18X18
        port (A, B : in std_logic_vector(17 downto 0); P : out std_logic_vector(35 downto 0));
    end component;

    component altddio_out
        generic (
            width : positive;
            power_up_high, invert_output : string := "OFF";
            oe_reg, extend_oe_disable, lpm_hint, lpm_type, intended_device_family : string := "UNUSED"
        );
        port (
            datain_h, datain_l : in std_logic_vector(width - 1 downto 0);
            outclock : in std_logic;
            outclocken, oe : in std_logic := '1';
            aclr, aset, sclr, sset : in std_logic := '0';
            dataout, oe_out : out std_logic_vector(width - 1 downto 0)
        );
    end component;

    component altsyncram
        generic (
            operation_mode : string := "BIDIR_DUAL_PORT";
            width_a, widthad_a, width_byteena_a, width_b, widthad_b, width_byteena_b : natural := 1;
            numwords_a, numwords_b, byte_size, maximum_depth : natural := 0;
            outdata_reg_a, outdata_reg_b : string := "UNREGISTERED";
            address_reg_b, rdcontrol_reg_b, indata_reg_b, byteena_reg_b, wrcontrol_wraddress_reg_b : string := "CLOCK1";
            clock_enable_input_a, clock_enable_output_a, clock_enable_input_b, clock_enable_output_b : string := "NORMAL";
            read_during_write_mode_mixed_ports : string := "DONT_CARE";
            read_during_write_mode_port_a, read_during_write_mode_port_b : string := "NEW_DATA_NO_NBE_READ";
            address_aclr_a, outdata_aclr_a, address_aclr_b, outdata_aclr_b : string := "NONE";
            power_up_uninitialized : string := "FALSE";
            init_file, intended_device_family, ram_block_type, lpm_type, lpm_hint : string := "UNUSED"
        );
        port (
            clock0, clock1, clocken0, clocken1, rden_a, rden_b : in std_logic := '1';
            aclr0, aclr1, wren_a, wren_b, addressstall_a, addressstall_b : in std_logic := '0';
            address_a : in std_logic_vector(widthad_a - 1 downto 0);
            address_b : in std_logic_vector(widthad_b - 1 downto 0) := (others => '1');
            data_a : in std_logic_vector(width_a - 1 downto 0) := (others => '1');
            data_b : in std_logic_vector(width_b - 1 downto 0) := (others => '1');
            byteena_a : in std_logic_vector(width_byteena_a - 1 downto 0) := (others => '1');
            byteena_b : in std_logic_vector(width_byteena_b - 1 downto 0) := (others => '1');
            q_a : out std_logic_vector(width_a - 1 downto 0);
            q_b : out std_logic_vector(width_b - 1 downto 0)
        );
    end component;
end package;
