// Prints the accesses and fences of one RISC-V hart for `seqcheck check - --model rvwmo`.
//
// Give each hart one. The ports have the names of the RISC-V Formal Interface, so `.*` connects them:
//
//   bind my_core seqcheck_rvfi_monitor #(.XLEN(32)) monitor (.clock(clk), .reset(!rst_n), .hart(hart_id), .*);

// This is a program that runs at each clock edge, and no hardware.
// verilator lint_save
// verilator lint_off BLKSEQ
// verilator lint_off TIMESCALEMOD
// verilator lint_off WIDTH
// verilator lint_off UNUSED
// verilator lint_off UNSIGNED
// verilator lint_off CMPCONST
module seqcheck_rvfi_monitor #(
    parameter XLEN = 32,
    parameter NRET = 1,
    // Accesses outside these addresses are left out. Devices must lie outside.
    parameter [63:0] MEMORY_FIRST = 0,
    parameter [63:0] MEMORY_LAST = ~64'd0,
    // How far ahead of its turn an instruction may retire. With 0, rvfi_order is not used.
    parameter REORDER = 256
) (
    input wire clock,
    input wire reset,
    input wire [31:0] hart,

    input wire [NRET-1:0] rvfi_valid,
    input wire [NRET*64-1:0] rvfi_order,
    input wire [NRET*32-1:0] rvfi_insn,
    input wire [NRET-1:0] rvfi_trap,
    input wire [NRET*5-1:0] rvfi_rd_addr,
    input wire [NRET*XLEN-1:0] rvfi_pc_rdata,
    input wire [NRET*XLEN-1:0] rvfi_mem_addr,
    input wire [NRET*XLEN/8-1:0] rvfi_mem_rmask,
    input wire [NRET*XLEN/8-1:0] rvfi_mem_wmask,
    input wire [NRET*XLEN-1:0] rvfi_mem_rdata,
    input wire [NRET*XLEN-1:0] rvfi_mem_wdata
);
  localparam BYTES = XLEN / 8;
  localparam SLOTS = REORDER + 1;
  localparam RETIRED_BITS = 32 + 1 + 5 + 4 * XLEN + 2 * BYTES;

  longint cycle = 0;

  // The instruction whose turn it is.
  reg [31:0] insn;
  reg trap;
  reg [4:0] rd;
  reg [XLEN-1:0] pc, address, rdata, wdata;
  reg [BYTES-1:0] rmask, wmask;

  // Decoding

  localparam COMPUTE = 0, BRANCH = 1, FENCE = 2, ACCESS = 3, AMO = 4, LR = 5, SC = 6;
  int kind;
  // The integer registers that it surely reads, or 0. An access has its address in the first and its
  // data in the second. RVFI may name any register for an operand that an instruction lacks.
  reg [4:0] rs1, rs2;
  reg acquires, releases;

  task is(input int its_kind, input [4:0] first, input [4:0] second);
    kind = its_kind;
    rs1  = first;
    rs2  = second;
  endtask

  task decode_full;
    case (insn[6:0])
      7'h03, 7'h07, 7'h27: is(ACCESS, insn[19:15], 0);
      7'h23: is(ACCESS, insn[19:15], insn[24:20]);
      7'h2f: begin
        is(insn[31:27] == 2 ? LR : insn[31:27] == 3 ? SC : AMO, insn[19:15], insn[24:20]);
        // Zalasr's load-acquire and store-release.
        if (insn[31:28] == 3) kind = ACCESS;
        // The ISA promises nothing for lr.rl and sc.aq.
        acquires = insn[26] && (kind != SC || insn[25]);
        releases = insn[25] && (kind != LR || insn[26]);
      end
      7'h0f: is(insn[14:12] == 0 ? FENCE : COMPUTE, 0, 0);
      7'h13, 7'h1b: is(COMPUTE, insn[19:15], 0);
      7'h33, 7'h3b: is(COMPUTE, insn[19:15], insn[24:20]);
      7'h63: is(BRANCH, insn[19:15], insn[24:20]);
      7'h67: is(BRANCH, insn[19:15], 0);
      7'h17, 7'h37, 7'h6f, 7'h43, 7'h47, 7'h4b, 7'h4f, 7'h53: is(COMPUTE, 0, 0);
      7'h73: is(insn[14:12] == 4 ? ACCESS : COMPUTE, 0, 0);
      default: is(ACCESS, 0, 0);
    endcase
  endtask

  localparam [4:0] SP = 2;
  task decode_compressed;
    reg [4:0] high, low, short_high, short_low;
    {high, low} = insn[11:2];
    {short_high, short_low} = {2'b01, insn[9:7], 2'b01, insn[4:2]};
    // The quadrant, and then funct3.
    casez ({insn[1:0], insn[15:13]})
      5'b00_000: is(COMPUTE, SP, 0);
      5'b00_100, 5'b00_110: is(ACCESS, short_high, short_low);
      5'b00_111: is(ACCESS, short_high, XLEN == 64 ? short_low : 0);
      5'b00_0?1, 5'b00_010, 5'b00_101: is(ACCESS, short_high, 0);
      5'b01_000, 5'b10_000: is(COMPUTE, high, 0);
      5'b01_001: is(COMPUTE, XLEN == 64 ? high : 0, 0);
      5'b01_010, 5'b01_101: is(COMPUTE, 0, 0);
      5'b01_011: is(COMPUTE, high == SP ? SP : 0, 0);
      5'b01_100: is(COMPUTE, short_high, &insn[11:10] && !(insn[12] && &insn[6:5]) ? short_low : 0);
      5'b01_11?: is(BRANCH, short_high, 0);
      5'b10_100: is(low == 0 ? BRANCH : COMPUTE, low == 0 || insn[12] ? high : 0, low);
      5'b10_110: is(ACCESS, SP, low);
      5'b10_111: is(ACCESS, SP, XLEN == 64 ? low : 0);
      default: is(ACCESS, SP, 0);
    endcase
  endtask

  // Dependencies

  // A set of this hart's last 32 operations, in which bit N is the one that is N places back.
  typedef bit [32:1] origins_t;
  // The accesses that each register was computed from.
  origins_t origins[0:31];
  // Those that the branches since the last operation used, and those that gave this instruction's result.
  origins_t branched_on = 0, result;

  // How many places back the open load-reserved is, or 0.
  int reserved = 0;
  reg [XLEN-1:0] reserved_address;

  function string links(input string sort, input origins_t earlier);
    string text;
    text = "";
    if (earlier != 0) begin
      text = sort;
      for (int back = 1; back <= 32; back++) if (earlier[back]) text = $sformatf("%s ^%0d", text, back);
    end
    return text;
  endfunction

  // Printing

  task print(input string operation);
    $display("#AXE %0d: %s%s @ %0d # pc=%0h", hart, operation, links(" ctrl", branched_on), cycle, pc);
    // A simulator holds back its output when that goes to a pipe.
    $fflush;
    for (int register = 1; register < 32; register++) origins[register] = origins[register] << 1;
    result = result << 1;
    branched_on = 0;
    if (reserved != 0) reserved++;
  endtask

  function string set_name(input [1:0] set);
    if (set == 3) return "rw";
    if (set == 2) return "r";
    return "w";
  endfunction

  task print_fence;
    if (insn[31:20] == 12'h833) print("sync tso");
    else if (insn[25:24] != 0 && insn[21:20] != 0)
      print($sformatf("sync %s,%s", set_name(insn[25:24]), set_name(insn[21:20])));
  endtask

  task print_access(input int offset, input int width);
    reg [XLEN-1:0] start, bits;
    string place, load, store, text;
    start = address + offset;
    bits  = ~({XLEN{1'b1}} << 8 * width);
    place = $sformatf("M[0x%0h]:%0d", start, width);
    load  = $sformatf("%s == 0x%0h", place, rdata >> 8 * offset & bits);
    store = $sformatf("%s := 0x%0h", place, wdata >> 8 * offset & bits);

    if (wmask == 0) text = load;
    else if (kind != AMO) text = store;
    else if (rmask != 0) text = $sformatf("{ %s; %s }", load, store);
    // An AMO that is done outside the core (rvfi_mem_extamo) shows only its operand.
    else if (insn[31:27] == 1) text = $sformatf("{ %s == ?; %s }", place, store);
    else text = $sformatf("{ %s == ?; %s := ? }", place, place);

    if (acquires) text = {text, " acq"};
    if (releases) text = {text, " rel"};
    text = {text, links(" addr", origins[rs1]), links(" data", wmask == 0 ? 0 : origins[rs2])};
    if (kind == SC && reserved != 0 && reserved_address == start)
      text = $sformatf("%s pair ^%0d", text, reserved);

    if (start >= MEMORY_FIRST && start <= MEMORY_LAST) begin
      print(text);
      result[1] = 1;
      if (kind == LR) {reserved, reserved_address} = {32'd1, start};
    end
  endtask

  // Each run of bytes in the mask is one access. A store-conditional that failed has none.
  task print_accesses;
    reg [BYTES:0] mask;
    int width;
    mask  = wmask != 0 || kind == SC ? wmask : rmask;
    width = 0;
    if (kind == LR) reserved = 0;
    if (^mask === 1'bx) $display("#AXE %0d: an access with the mask %b # pc=%0h", hart, mask, pc);
    for (int offset = 0; offset <= BYTES; offset++) begin
      if (!mask[offset] && width != 0) print_access(offset - width, width);
      width = mask[offset] ? width + 1 : 0;
    end
    if (kind == SC) reserved = 0;
  endtask

  task follow(input [RETIRED_BITS-1:0] retired);
    {insn, trap, rd, pc, address, rmask, wmask, rdata, wdata} = retired;
    {acquires, releases, result} = 0;
    if (&insn[1:0]) decode_full;
    else decode_compressed;

    if (trap !== 1) begin
      case (kind)
        COMPUTE: result = origins[rs1] | origins[rs2];
        BRANCH: branched_on = branched_on | origins[rs1] | origins[rs2];
        FENCE: print_fence;
        default: print_accesses;
      endcase
      if (rd != 0) origins[rd] = result;
    end
  endtask

  // Program order

  // Instructions wait here until all before them have retired.
  reg [RETIRED_BITS-1:0] waiting[0:SLOTS-1];
  reg [SLOTS-1:0] is_waiting = 0;
  // Cores differ in the number of their first instruction.
  localparam [63:0] NOT_STARTED = ~64'd0;
  reg [63:0] turn = NOT_STARTED;

  task retire(input [63:0] order, input [RETIRED_BITS-1:0] retired);
    if ((order - turn < SLOTS && !is_waiting[order%SLOTS]) !== 1)
      $fatal(1, "hart %0d: rvfi_order is %0d while %0d is due; see REORDER in %m", hart, order, turn);
    waiting[order%SLOTS] = retired;
    is_waiting[order%SLOTS] = 1;
    while (is_waiting[turn%SLOTS]) begin
      follow(waiting[turn%SLOTS]);
      is_waiting[turn%SLOTS] = 0;
      turn++;
    end
  endtask

  always @(posedge clock) begin
    if (reset) begin
      turn = NOT_STARTED;
      {is_waiting, branched_on, reserved} = 0;
      for (int register = 0; register < 32; register++) origins[register] = 0;
    end else begin
      if (turn == NOT_STARTED)
        for (int n = 0; n < NRET; n++)
          if (rvfi_valid[n] && rvfi_order[n*64+:64] < turn) turn = rvfi_order[n*64+:64];
      for (int n = 0; n < NRET; n++)
        if (rvfi_valid[n])
          retire(REORDER == 0 ? turn : rvfi_order[n*64+:64], {
                 rvfi_insn[n*32+:32], rvfi_trap[n], rvfi_rd_addr[n*5+:5],
                 rvfi_pc_rdata[n*XLEN+:XLEN], rvfi_mem_addr[n*XLEN+:XLEN],
                 rvfi_mem_rmask[n*BYTES+:BYTES], rvfi_mem_wmask[n*BYTES+:BYTES],
                 rvfi_mem_rdata[n*XLEN+:XLEN], rvfi_mem_wdata[n*XLEN+:XLEN]});
    end
    cycle++;
  end
endmodule
// verilator lint_restore
