// Makes random loads and stores, one at a time. No value is stored twice.
module core #(
    parameter ID = 0
) (
    input wire clock,
    output reg is_store,
    output reg [2:0] address,
    output reg [31:0] store_data,
    input wire done
);
  reg [31:0] noise = 32'h9e3779b9 + ID;
  wire [31:0] once = noise ^ (noise << 13);
  wire [31:0] twice = once ^ (once >> 17);
  wire [31:0] next_noise = twice ^ (twice << 5);

  initial begin
    is_store = 0;
    address = 0;
    store_data = 1 + ID;
  end

  always @(posedge clock) begin
    if (done) begin
      noise <= next_noise;
      is_store <= next_noise[9:8] == 0;
      address <= next_noise[2:0];
      store_data <= store_data + 2;
    end
  end
endmodule
