// Prints the loads and stores of one core for seqcheck. Copy this file, and give each core one.
//
// Raise `done` for one cycle when an access completes, in program order. `data` is the value that
// was loaded or stored. The tag lets seqcheck pick these lines out of the simulator's other output.
module seqcheck_monitor #(
    parameter THREAD = 0,
    parameter ADDRESS_BITS = 32,
    parameter DATA_BITS = 32
) (
    input wire clock,
    input wire done,
    input wire is_store,
    input wire [ADDRESS_BITS-1:0] address,
    input wire [DATA_BITS-1:0] data
);
  always @(posedge clock) begin
    if (done) begin
      if (is_store) $display("#AXE %0d: M[%0d] := %0d", THREAD, address, data);
      else $display("#AXE %0d: M[%0d] == %0d", THREAD, address, data);
      // A simulator holds back its output when that goes to a pipe.
      $fflush;
    end
  end
endmodule
