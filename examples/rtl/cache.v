// A write-through cache of four words. It drops a word when it sees another core store to it.
module cache (
    input wire clock,
    // With this set, a store that is seen while a fill is on its way does not cancel the fill.
    input wire bug,

    input wire is_store,
    input wire [2:0] address,
    output wire done,
    output wire [31:0] load_data,

    output wire wants_bus,
    input wire granted,
    input wire [31:0] memory_data,
    input wire other_stores,
    input wire [2:0] other_address
);
  reg [3:0] valid = 0;
  reg [3:0] tags = 0;
  reg [31:0] words[0:3];

  // A word from memory takes three cycles to arrive.
  reg [1:0] fill_wait = 0;
  reg [31:0] fill_data = 0;
  reg fill_is_stale = 0;

  wire [1:0] line = address[1:0];
  wire hits = valid[line] && tags[line] == address[2];
  wire overtaken = other_stores && other_address == address;

  assign wants_bus = fill_wait == 0 && (is_store || !hits);
  assign done = is_store ? granted : hits;
  assign load_data = words[line];

  always @(posedge clock) begin
    if (other_stores && tags[other_address[1:0]] == other_address[2]) valid[other_address[1:0]] <= 0;

    if (granted && is_store) valid[line] <= 0;
    if (granted && !is_store) {fill_wait, fill_data, fill_is_stale} <= {2'd3, memory_data, 1'b0};

    if (fill_wait != 0) fill_wait <= fill_wait - 1;
    if (fill_wait != 0 && overtaken) fill_is_stale <= 1;
    if (fill_wait == 1) begin
      words[line] <= fill_data;
      tags[line] <= address[2];
      valid[line] <= bug || !(fill_is_stale || overtaken);
    end
  end
endmodule
