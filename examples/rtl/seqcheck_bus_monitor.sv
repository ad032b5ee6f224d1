// Prints the reads and writes of one bus agent, such as a DMA engine, for seqcheck.
//
// Raise `done` for one cycle when a transfer completes, in the agent's order. `data` is what was read
// or written. Its byte N lies at `address` + N, and counts if `byte_enable[N]` is set.

// This is a program that runs at each clock edge, and no hardware.
// verilator lint_save
// verilator lint_off BLKSEQ
// verilator lint_off TIMESCALEMOD
// verilator lint_off WIDTH
module seqcheck_bus_monitor #(
    parameter ADDRESS_BITS = 32,
    parameter BYTES = 4,
    // Each aligned part of this size takes effect at one moment, and the parts in any order.
    parameter ATOMIC_BYTES = 4,
    // Whether each transfer takes effect before the next. A weak model must be told, by a fence.
    parameter ORDERED = 0
) (
    input wire clock,
    // A number that no hart and no other agent has.
    input wire [31:0] thread,
    input wire done,
    input wire is_write,
    input wire [ADDRESS_BITS-1:0] address,
    input wire [BYTES-1:0] byte_enable,
    input wire [8*BYTES-1:0] data
);
  longint cycle = 0;

  // A line holds an aligned word. A transfer has several if it is misaligned, or over 64 bytes.
  localparam WORD = BYTES > 64 ? 64 : 1 << $clog2(BYTES);
  reg [ADDRESS_BITS-1:0] start;
  reg [WORD-1:0] mask;
  reg [8*WORD-1:0] value;
  int first;
  string line;

  always @(posedge clock) begin
    if (done) begin
      if (^{is_write, address, byte_enable} === 1'bx)
        $display("#AXE %0d: a transfer with x or z in its control signals @ %0d", thread, cycle);
      first = address % WORD;
      for (int offset = -first; offset < BYTES; offset += WORD) begin
        start = address - first + (offset + first);
        for (int lane = 0; lane < WORD; lane++) begin
          mask[lane] = offset + lane >= 0 && offset + lane < BYTES && byte_enable[offset+lane];
          value[8*lane+:8] = mask[lane] ? data[8*(offset+lane)+:8] : 0;
        end
        if (mask != 0) begin
          line = $sformatf("M[0x%0h]:%0d %s 0x%0h", start, WORD, is_write ? ":=" : "==", value);
          if (!(&mask)) line = $sformatf("%s mask 0x%0h", line, mask);
          if (ATOMIC_BYTES < WORD) line = $sformatf("%s split %0d", line, ATOMIC_BYTES);
          $display("#AXE %0d: %s @ %0d", thread, line, cycle);
        end
      end
      if (ORDERED) $display("#AXE %0d: sync @ %0d", thread, cycle);
      // A simulator holds back its output when that goes to a pipe.
      $fflush;
    end
    cycle++;
  end
endmodule
// verilator lint_restore
