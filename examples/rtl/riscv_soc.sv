// RISC-V harts with store buffers on one memory, to try the bare-metal test and the RVFI monitor on.
// It is a model for simulation, with just the instructions that the test needs.
//
// +program=FILE is the output of `objcopy -O verilog`, linked at 0. With +bug, `fence w, r` does not
// wait for the store buffer. The run ends when every hart has reached a `wfi`.
module riscv_soc #(
    parameter XLEN  = 32,
    parameter HARTS = 2
);
  localparam BYTES = XLEN / 8;
  reg clock = 0;
  reg bug;
  reg [7:0] memory[0:'h3ffff];
  reg [HARTS-1:0] parked = 0, reserved = 0;
  reg [XLEN-1:0] reserved_word[0:HARTS-1];

  task write(input int hart, input [XLEN-1:0] address, input int width, input [XLEN-1:0] data);
    for (int n = 0; n < width; n++) memory[address+n] = data >> 8 * n;
    for (int other = 0; other < HARTS; other++)
      if (other != hart && reserved_word[other] == address / BYTES) reserved[other] = 0;
  endtask

  function [XLEN-1:0] extended(input [XLEN-1:0] data, input int width, input is_unsigned);
    extended = data << XLEN - 8 * width;
    if (is_unsigned) extended = extended >> XLEN - 8 * width;
    else extended = $signed(extended) >>> XLEN - 8 * width;
  endfunction

  function [XLEN-1:0] amo(input [4:0] operator, input [XLEN-1:0] old, input [XLEN-1:0] operand);
    case (operator)
      0: amo = old + operand;
      4: amo = old ^ operand;
      8: amo = old | operand;
      12: amo = old & operand;
      16, 20: amo = $signed(old) < $signed(operand) == (operator == 16) ? old : operand;
      24, 28: amo = old < operand == (operator == 24) ? old : operand;
      default: amo = operand;
    endcase
  endfunction

  for (genvar id = 0; id < HARTS; id++) begin : harts
    reg rvfi_valid = 0;
    wire rvfi_trap = 0;
    reg [63:0] rvfi_order = 0;
    reg [31:0] rvfi_insn;
    reg [4:0] rvfi_rd_addr;
    reg [XLEN-1:0] rvfi_pc_rdata, rvfi_mem_addr, rvfi_mem_rdata, rvfi_mem_wdata;
    reg [BYTES-1:0] rvfi_mem_rmask, rvfi_mem_wmask;

    seqcheck_rvfi_monitor #(.XLEN(XLEN)) monitor (.reset(1'b0), .hart(32'(id)), .*);

    reg [XLEN-1:0] pc = 0, next_pc, x[0:31];
    reg [XLEN-1:0] first, second, immediate, result, address, loaded, stored;
    reg [31:0] insn;
    reg reads, writes, has_result;
    int width;

    // A store waits here for some cycles, while later loads of other words pass it.
    int buffered_for = 0, buffered_width;
    reg [XLEN-1:0] buffered_address, buffered_data;

    task drain;
      if (buffered_for != 0) write(id, buffered_address, buffered_width, buffered_data);
      buffered_for = 0;
    endtask

    task load(input is_unsigned);
      if (buffered_address / BYTES == address / BYTES) drain;
      for (int n = 0; n < width; n++) loaded[8*n+:8] = memory[address+n];
      result = extended(loaded, width, is_unsigned);
      reads  = 1;
    endtask

    task atomic;
      drain;
      if (insn[31:27] != 3) load(0);
      else result = !reserved[id];
      stored = insn[31:27] == 3 ? second : amo(insn[31:27], result, extended(second, width, 0));
      writes = insn[31:27] == 3 ? reserved[id] : insn[31:27] != 2;
      if (writes) write(id, address, width, stored);
      reserved[id] = insn[31:27] == 2;
      reserved_word[id] = address / BYTES;
    endtask

    task compute(input [XLEN-1:0] operand);
      case (insn[14:12])
        0: result = first + operand;
        1: result = first << operand[5:0];
        4: result = first ^ operand;
        5: result = first >> operand[5:0];
        7: result = first & operand;
        default: $fatal(1, "no instruction %h", insn);
      endcase
    endtask

    task execute;
      case (insn[6:0])
        'h13: compute(immediate);
        'h33: compute(second);
        'h1b: result = extended(first + immediate, 4, 0);
        'h37: result = extended(insn & ~'hfff, 4, 0);
        'h17: result = pc + extended(insn & ~'hfff, 4, 0);
        'h67: {result, next_pc} = {next_pc, first + immediate};
        'h6f: next_pc = $signed(pc) + $signed({insn[31], insn[19:12], insn[20], insn[30:21], 1'b0});
        'h63:
        if ((insn[14] ? $signed(first) < $signed(second) : first == second) != insn[12])
          next_pc = $signed(pc) + $signed({insn[31], insn[7], insn[30:25], insn[11:8], 1'b0});
        'h03: load(insn[14]);
        'h23: begin
          drain;
          {writes, stored} = {1'b1, second};
          {buffered_address, buffered_width, buffered_data} = {address, width, stored};
          buffered_for = 1 + rvfi_order * 7 % 23;
        end
        'h2f: atomic;
        'h0f: if (insn[24] && insn[21] && !insn[31] && !(bug && insn[27:20] == 'h12)) drain;
        'h73: {result, parked[id]} = {XLEN'(id), insn[14:12] == 0};
        default: $fatal(1, "no instruction %h", insn);
      endcase
    endtask

    always @(posedge clock) begin
      if (buffered_for == 1) drain;
      else if (buffered_for != 0) buffered_for--;

      rvfi_valid <= !parked[id];
      if (!parked[id]) begin
        insn = {memory[pc+3], memory[pc+2], memory[pc+1], memory[pc]};
        x[0] = 0;
        {first, second} = {x[insn[19:15]], x[insn[24:20]]};
        immediate = $signed({insn[31:25], insn[6:0] == 'h23 ? insn[11:7] : insn[24:20]});
        address = insn[6:0] == 'h2f ? first : first + immediate;
        width = 1 << insn[13:12];
        has_result = insn[5:0] != 'h23;
        {reads, writes, next_pc} = {2'b00, pc + 3'd4};
        execute;
        if (has_result) x[insn[11:7]] = result;

        rvfi_order <= rvfi_order + 1;
        {rvfi_insn, rvfi_pc_rdata} <= {insn, pc};
        rvfi_rd_addr <= has_result ? insn[11:7] : 0;
        {rvfi_mem_addr, rvfi_mem_rdata, rvfi_mem_wdata} <= {address, loaded, stored};
        rvfi_mem_rmask <= reads ? (1 << width) - 1 : 0;
        rvfi_mem_wmask <= writes ? (1 << width) - 1 : 0;
        pc = next_pc;
      end
    end
  end

  string file;
  initial begin
    bug = $test$plusargs("bug") != 0;
    if (!$value$plusargs("program=%s", file)) $fatal(1, "give +program=FILE");
    $readmemh(file, memory);
    while (!(&parked)) begin
      #1 clock = 1;
      #1 clock = 0;
    end
    $finish;
  end
endmodule
