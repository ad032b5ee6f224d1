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
    // A transfer is cut into aligned accesses of at most this size, each of which must be atomic.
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

  function is_whole(input int offset, input int width);
    is_whole = (address + offset) % width == 0 && offset + width <= BYTES;
    for (int lane = offset; lane < offset + width; lane++) is_whole = is_whole && byte_enable[lane];
  endfunction

  int width;
  reg [ADDRESS_BITS-1:0] start;
  reg [8*BYTES-1:0] value;

  always @(posedge clock) begin
    if (done) begin
      if (^{is_write, address, byte_enable} === 1'bx)
        $display("#AXE %0d: a transfer with x or z in its control signals @ %0d", thread, cycle);
      for (int offset = 0; offset < BYTES; offset += width) begin
        width = 1;
        while (2 * width <= ATOMIC_BYTES && is_whole(offset, 2 * width) === 1) width *= 2;
        start = address + offset;
        value = data >> 8 * offset & ~({8 * BYTES{1'b1}} << 8 * width);
        if (byte_enable[offset])
          $display("#AXE %0d: M[0x%0h]:%0d %s 0x%0h @ %0d", thread, start, width, is_write ? ":=" : "==", value, cycle);
      end
      if (ORDERED) $display("#AXE %0d: sync @ %0d", thread, cycle);
      // A simulator holds back its output when that goes to a pipe.
      $fflush;
    end
    cycle++;
  end
endmodule
// verilator lint_restore
