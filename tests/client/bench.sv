// Plays a file to the monitors. Each line is a cycle, and holds the inputs in the order of `$fscanf`.
module bench #(
    parameter XLEN = 64
);
  localparam NRET = 2;
  reg clock = 0, reset;
  reg [31:0] hart;
  reg [NRET-1:0] rvfi_valid, rvfi_trap;
  reg [NRET*64-1:0] rvfi_order;
  reg [NRET*32-1:0] rvfi_insn;
  reg [NRET*5-1:0] rvfi_rd_addr;
  reg [NRET*XLEN/8-1:0] rvfi_mem_rmask, rvfi_mem_wmask;
  reg [NRET*XLEN-1:0] rvfi_pc_rdata, rvfi_mem_addr, rvfi_mem_rdata, rvfi_mem_wdata;

  reg done, is_write;
  reg [31:0] address;
  reg [7:0] byte_enable;
  reg [63:0] data;

  seqcheck_rvfi_monitor #(.XLEN(XLEN), .NRET(NRET), .MEMORY_FIRST('h100), .MEMORY_LAST(64'hefffffff)) core (.*);
  seqcheck_bus_monitor #(.BYTES(8), .ORDERED(1)) bus (.thread(9), .*);

  string path;
  int file;
  initial begin
    if ($value$plusargs("cycles=%s", path)) file = $fopen(path, "r");
    while ($fscanf(
        file, "%h %h %h %h %h %h %h %h %h %h %h %h %h %h %h %h %h %h",
        reset, hart, rvfi_valid, rvfi_order, rvfi_insn, rvfi_trap, rvfi_rd_addr, rvfi_pc_rdata,
        rvfi_mem_addr, rvfi_mem_rmask, rvfi_mem_wmask, rvfi_mem_rdata, rvfi_mem_wdata,
        done, is_write, address, byte_enable, data
    ) == 18) begin
      #1 clock = 1;
      #1 clock = 0;
    end
    $finish;
  end
endmodule
